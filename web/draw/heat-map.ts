// Mismatch rates between all pairs of models. Each cell prints its rate, and links to a hunt.
import type { ModelEntry, SweepComparison } from 'tcemu';
import { generationLabel, modelLabel } from '../kit/catalogue.js';
import { fill, h } from '../kit/dom.js';
import { percent, plural } from './numbers.js';
import { scroller } from './parts.js';

const MOVES: Record<string, [number, number]> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

export class HeatMap {
  readonly element: HTMLElement;
  private readonly names: string[];
  private readonly cells: (HTMLAnchorElement | undefined)[][];

  constructor(entries: readonly ModelEntry[], addressOf: (model: string, against: string) => string) {
    this.names = entries.map((entry) => modelLabel(entry.model));
    this.cells = entries.map(({ model }, row) =>
      entries.map(({ model: against }, col) => {
        const onkeydown = (event: Event): void => this.move(event as KeyboardEvent, row, col);
        return row === col ? undefined : h('a', { href: addressOf(model, against), onkeydown }, '…');
      }),
    );
    const head = (scope: string, i: number): HTMLElement =>
      h(
        'th',
        { scope },
        this.names[i].split(/(?=\/)/).map((part) => [part, h('wbr')]),
        h('small', {}, generationLabel(entries[i])),
      );
    const rows = this.cells.map((cells, row) =>
      h(
        'tr',
        {},
        head('row', row),
        cells.map((cell) => h('td', {}, cell)),
      ),
    );
    const top = h(
      'tr',
      {},
      h('td'),
      entries.map((_, col) => head('col', col)),
    );
    this.element = scroller(
      'Mismatch rates',
      h('table', { class: 'heat' }, h('thead', {}, top), h('tbody', {}, rows)),
    );
  }

  private move(event: KeyboardEvent, row: number, col: number): void {
    if (!(event.key in MOVES) || event.altKey) return;
    event.preventDefault();
    const [down, right] = MOVES[event.key];
    // The second is for stepping over the diagonal.
    (this.cells[row + down]?.[col + right] ?? this.cells[row + 2 * down]?.[col + 2 * right])?.focus();
  }

  set(row: number, col: number, { rate, mismatches, interval }: SweepComparison): void {
    for (const [from, to] of [
      [row, col],
      [col, row],
    ]) {
      const cell = this.cells[from][to] as HTMLAnchorElement;
      const range = interval.map((bound) => percent(bound)).join(' to ');
      fill(cell, percent(rate, rate < 0.01 ? 2 : 3));
      cell.style.setProperty('--heat', String(rate));
      cell.className = rate === 0 ? 'none' : 'some';
      cell.title = `${this.names[from]} against ${this.names[to]}: ${plural(mismatches, 'mismatch', 'es')}, 95% interval ${range}`;
    }
  }
}
