// The matrix files that a view holds, and their fields. They outlive the view's form, and no link has them.
import { pathWord } from '../kit/command.js';
import { button, type Child, h } from '../kit/dom.js';
import type { Settings } from '../kit/link.js';
import type { MatrixFiles, Slot } from '../work/operands.js';
import { fileField } from './file-field.js';
import { type Form, row } from './form.js';

const TITLES: Partial<Record<Slot, string>> = { 'scale-a': 'A’s scales', 'scale-b': 'B’s scales' };
const HINTS: Partial<Record<Slot, string>> = {
  C: 'a matrix, a bias, or none',
  D: 'drop the GPU’s result',
  'scale-a': 'a file, or none',
  'scale-b': 'a file, or none',
};
const OPTIONAL: Slot[] = ['C', 'scale-a', 'scale-b'];

const arraySetting = (slot: Slot): string => `array-${slot.toLowerCase()}`;
const titleOf = (slot: Slot): string => TITLES[slot] ?? slot;

export const SCALE_SLOTS = ['scale-a', 'scale-b'] as const;

/** The flags that name the files of scales. */
export function scaleNames(files: MatrixFiles): Settings {
  return Object.fromEntries(
    SCALE_SLOTS.flatMap((slot) => (files[slot] ? [[slot, pathWord(files[slot].name)]] : [])),
  );
}

export class MatrixSlots {
  private readonly files: MatrixFiles = {};
  /** Files that are dropped together fill these in turn. */
  private readonly matrices: readonly Slot[];
  /** What a new file does to the settings. */
  private readonly onFile: Settings;

  constructor(matrices: readonly Slot[], onFile: Settings = {}) {
    this.matrices = matrices;
    this.onFile = onFile;
  }

  /** The settings of `readingFields`. */
  get settingNames(): string[] {
    const slots: Slot[] = [...this.matrices, ...SCALE_SLOTS];
    return ['transpose-a', 'transpose-b', 'bits', ...slots.map(arraySetting)];
  }

  has(slot: Slot): boolean {
    return this.files[slot] !== undefined;
  }

  /** The files, named as the command line takes them: with their arrays and slices. */
  chosen(settings: Settings): MatrixFiles {
    const entries = Object.entries(this.files).map(([slot, { name, file }]) => {
      const array = settings[arraySetting(slot as Slot)];
      return [
        slot,
        { file, name: array === '' || array.startsWith('[') ? name + array : `${name}:${array}` },
      ];
    });
    return Object.fromEntries(entries);
  }

  field(form: Form, slot: Slot): HTMLElement {
    const held = this.files[slot];
    const label = [h('strong', {}, titleOf(slot)), `: ${held?.name ?? HINTS[slot] ?? 'drop a file'}`];
    const isScale = !this.matrices.includes(slot);
    const buttons = [{ label: `Choose ${isScale ? `for ${titleOf(slot)[0]}` : slot}` }];
    const element = fileField({ name: `matrix-${slot}`, label, buttons }, (chosen) => {
      const slots = isScale ? [slot] : this.matrices.slice(this.matrices.indexOf(slot));
      for (const [i, file] of chosen.slice(0, slots.length).entries()) this.files[slots[i]] = file;
      form.set({ ...this.onFile, ...(isScale && { [slot]: '' }) });
      form.submit();
    });
    const remove = (): void => {
      delete this.files[slot];
      form.set({ [arraySetting(slot)]: '' });
      form.submit();
    };
    if (held && OPTIONAL.includes(slot))
      element.append(button('Remove', remove, { class: 'quiet', 'aria-label': `Remove ${titleOf(slot)}` }));
    element.classList.add('slim');
    return element;
  }

  matrixFields(form: Form): Child {
    return this.matrices.map((slot) => this.field(form, slot));
  }

  readingFields(form: Form): Child {
    const scales = SCALE_SLOTS.filter((slot) => this.has(slot));
    const arrays = [...this.matrices, ...scales].map((slot) =>
      form.text(arraySetting(slot), `Array of ${titleOf(slot)}`, 'the only one'),
    );
    return form.fold(
      'reading',
      'Transposes, bit patterns and slices',
      this.settingNames.some((name) => form.values[name]),
      row(form.checkbox('transpose-a', 'Transpose A'), form.checkbox('transpose-b', 'Transpose B')),
      form.checkbox('bits', 'Files hold bit patterns (--bits)'),
      row(arrays),
      h('p', { class: 'note' }, 'A name, a slice or both: weight[3,0:128]'),
    );
  }
}
