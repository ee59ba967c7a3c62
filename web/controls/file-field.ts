// A drop zone with buttons, for files and whole folders.
import { button, type Child, h } from '../kit/dom.js';
import type { NamedFile } from '../work/operands.js';

async function filesUnder(entry: FileSystemEntry): Promise<NamedFile[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) =>
      (entry as FileSystemFileEntry).file(resolve, reject),
    );
    return [{ name: entry.fullPath.slice(1), file }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: NamedFile[] = [];
  for (;;) {
    // A reader gives a folder's entries a hundred at a time.
    const some = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (some.length === 0) return files;
    for (const found of await Promise.all(some.map(filesUnder))) files.push(...found);
  }
}

const named = (file: File): NamedFile => ({ name: file.webkitRelativePath || file.name, file });

async function droppedFiles({ items }: DataTransfer): Promise<NamedFile[]> {
  const found = [...items].map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry?.isDirectory ? filesUnder(entry) : file ? [named(file)] : [];
  });
  return (await Promise.all(found)).flat();
}

/** In the order of their names, and without what hides in folders, as the command line reads them. */
function tidy(files: NamedFile[]): NamedFile[] {
  return files.filter(({ name }) => !name.includes('/.')).sort((x, y) => (x.name < y.name ? -1 : 1));
}

export function fileField(
  options: { name: string; label: Child; buttons: { label: string; folder?: boolean }[] },
  onFiles: (files: NamedFile[]) => void,
): HTMLElement {
  const deliver = (files: NamedFile[]): void => {
    if (files.length > 0) onFiles(tidy(files));
  };
  const pickers = options.buttons.map(({ label, folder }) => {
    const name = folder ? `${options.name}-folder` : options.name;
    const onchange = (): void => deliver([...(input.files ?? [])].map(named));
    const input = h('input', {
      type: 'file',
      id: name,
      hidden: true,
      multiple: true,
      webkitdirectory: folder,
      onchange,
    });
    return [input, button(label, () => input.click(), { name })];
  });
  const problem = h('p', { role: 'status' });
  const zone = h(
    'div',
    {
      class: 'drop',
      ondragover: () => zone.classList.add('over'),
      ondragleave: () => zone.classList.remove('over'),
      ondrop: (event) => {
        zone.classList.remove('over');
        droppedFiles((event as DragEvent).dataTransfer as DataTransfer).then(deliver, (error: Error) =>
          problem.replaceChildren(`The folder cannot be read: ${error.message}`),
        );
      },
    },
    h('p', {}, options.label),
    h('div', { class: 'actions' }, pickers),
    problem,
  );
  return zone;
}
