// Mismatch rates between all pairs of models. Each cell prints its rate, and links to a hunt.
import type { ModelEntry, SweepComparison } from 'tcemu';
import { distinct, generationLabel, modelLabel } from '../kit/catalogue.js';
import { fill, h } from '../kit/dom.js';
import { vendorOf } from '../kit/vendors.js';
import { count, percent, plural } from './numbers.js';
import { scroller } from './parts.js';

const MOVES: Record<string, [number, number]> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

/** For a narrow screen: whole percents, but neither 0 nor 100 unless it is so. */
function brief(rate: number): string {
  if (rate > 0 && rate < 0.01) return '<1';
  return String(Math.min(Math.round(100 * rate), rate < 1 ? 99 : 100));
}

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
    const vendors = entries.map(vendorOf);
    // A gap parts each vendor from the one before.
    const parted = (i: number): string | undefined =>
      i > 0 && vendors[i] !== vendors[i - 1] ? 'parted' : undefined;
    const head = (scope: string, i: number): HTMLElement =>
      h(
        'th',
        { scope, class: scope === 'col' ? parted(i) : undefined },
        h(
          'span',
          {},
          this.names[i].split(/(?=\/)/).map((part) => [part, h('wbr')]),
        ),
        vendors[i] !== 'Reference' && h('small', {}, generationLabel(entries[i])),
      );
    const groups = distinct(vendors).map((vendor) => ({
      vendor,
      places: [...vendors.keys()].filter((i) => vendors[i] === vendor),
    }));
    const bands = groups.map(({ vendor, places }) =>
      h('th', { scope: 'colgroup', colspan: places.length, class: parted(places[0]) }, h('span', {}, vendor)),
    );
    const line = (row: number): HTMLElement =>
      h(
        'tr',
        { class: parted(row) },
        head('row', row),
        this.cells[row].map((cell, col) => h('td', { class: parted(col) }, cell)),
      );
    this.element = scroller(
      'Mismatch rates',
      h(
        'table',
        { class: 'heat' },
        h(
          'thead',
          {},
          h('tr', {}, h('td'), bands),
          h(
            'tr',
            {},
            h('td'),
            entries.map((_, col) => head('col', col)),
          ),
        ),
        groups.map(({ places }) => h('tbody', {}, places.map(line))),
      ),
    );
  }

  private move(event: KeyboardEvent, row: number, col: number): void {
    if (!(event.key in MOVES) || event.altKey) return;
    event.preventDefault();
    const [down, right] = MOVES[event.key];
    // The second is for stepping over the diagonal.
    (this.cells[row + down]?.[col + right] ?? this.cells[row + 2 * down]?.[col + 2 * right])?.focus();
  }

  set(row: number, col: number, { rate, mismatches, interval, bothNaN }: SweepComparison): void {
    for (const [from, to] of [
      [row, col],
      [col, row],
    ]) {
      const cell = this.cells[from][to] as HTMLAnchorElement;
      const range = interval.map((bound) => percent(bound)).join(' to ');
      fill(cell, h('span', {}, percent(rate, rate < 0.01 ? 2 : 3)));
      cell.dataset.brief = brief(rate);
      cell.style.setProperty('--heat', String(rate));
      cell.className = rate === 0 ? 'none' : 'some';
      cell.title = `${this.names[from]} against ${this.names[to]}: ${plural(mismatches, 'mismatch', 'es')}, 95% interval ${range}${bothNaN ? `; ${count(bothNaN)} more are both NaN` : ''}`;
    }
  }
}
