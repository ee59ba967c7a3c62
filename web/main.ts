import type { ModelsReport } from 'tcemu';
import { enginePicker } from './app/engine-picker.js';
import { Panel } from './app/panel.js';
import { alertOf, h } from './kit/dom.js';
import { type Link, parseLink } from './kit/link.js';
import type { View } from './views/view.js';
import { VIEWS } from './views/views.js';
import { currentWorker } from './work/client.js';

const part = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

/** The last address of each view, so that its tab leads back to where the user was. */
const visited = new Map<View, string>();
let panel: Panel | undefined;

function tabLink(view: View, label: string, isCurrent: boolean): HTMLElement {
  return h('a', { href: visited.get(view) ?? `#/${view.name}`, 'aria-current': isCurrent && 'page' }, label);
}

function drawTabs(current?: View): void {
  const hadFocus = part('tabs').contains(document.activeElement);
  const firsts = VIEWS.filter((view, i) => view.tab !== VIEWS[i - 1]?.tab);
  part('tabs').replaceChildren(...firsts.map((view) => tabLink(view, view.tab, view.tab === current?.tab)));
  if (hadFocus) part('tabs').querySelector<HTMLElement>('[aria-current]')?.focus();
}

function siblingTabs(current: View): HTMLElement | undefined {
  const siblings = VIEWS.filter((view) => view.tab === current.tab);
  if (siblings.length === 1) return undefined;
  const links = siblings.map((view) => tabLink(view, view.title, view === current));
  return h('nav', { class: 'segments', 'aria-label': current.tab }, links);
}

function open({ view, settings }: Link<View>, catalogue: ModelsReport, notice?: Node): void {
  const hadFocus = part('view').contains(document.activeElement);
  drawTabs(view);
  document.title = `${view.title} · tcemu: NVIDIA tensor cores, and AMD’s`;
  panel = new Panel(view, settings, {
    catalogue,
    engine: picker,
    siblings: siblingTabs(view),
    remember(address) {
      visited.set(view, address);
      history.replaceState(null, '', address);
    },
    forward(address, found) {
      history.replaceState(null, '', address);
      route(catalogue, found);
    },
  });
  part('view').replaceChildren(panel.element);
  window.scrollTo(0, 0);
  if (hadFocus) part('view').querySelector('h1')?.focus();
  void panel.start(notice);
}

function route(catalogue: ModelsReport, notice?: Node): void {
  panel?.cancel();
  panel = undefined;
  try {
    open(parseLink(location.hash, VIEWS), catalogue, notice);
  } catch (error) {
    drawTabs();
    const afresh = h('p', {}, h('a', { href: `#/${VIEWS[0].name}` }, 'Start afresh'));
    part('view').replaceChildren(h('h1', {}, 'This link cannot be opened'), alertOf(error), afresh);
  }
}

const picker = enginePicker(() => void panel?.start());
part('engine').append(picker.element);
drawTabs();
// A file dropped beside a drop zone would otherwise replace the page.
for (const name of ['dragover', 'drop']) {
  window.addEventListener(name, (event) => {
    if ((event as DragEvent).dataTransfer?.types.includes('Files')) event.preventDefault();
  });
}
window.addEventListener('keydown', (event) => {
  if (event.key === 'Escape') panel?.cancel();
});

try {
  const { service, failure } = currentWorker();
  const catalogue = await Promise.race([service.catalogue(), failure]);
  window.addEventListener('hashchange', () => route(catalogue));
  route(catalogue);
} catch (error) {
  part('view').replaceChildren(alertOf(error));
}
