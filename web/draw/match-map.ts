// Where in D the suspects and the mismatches lie. Each kind of cell has its own mark, as well as its colour.
import type { MatchReport } from 'tcemu';
import { type Child, h, svg } from '../kit/dom.js';
import { count, plural } from './numbers.js';
import { note } from './parts.js';

type MatchMap = NonNullable<MatchReport['diagnosis']>['map'];

const SIDE = 16;
const CROSS = 'M4 4l8 8M12 4l-8 8';
const KINDS = {
  most: { meaning: 'Mostly suspects', mark: CROSS },
  some: { meaning: 'Some suspects', mark: CROSS },
  within: { meaning: 'Other bits, within the bound', mark: 'M8 8h0' },
  same: { meaning: 'The closest schedule’s bits', mark: '' },
};
type Kind = keyof typeof KINDS;

function cellOf(kind: Kind, row = 0, col = 0, title?: string): SVGElement {
  const { mark } = KINDS[kind];
  return svg(
    'g',
    { class: `cell ${kind}`, transform: `translate(${col * SIDE} ${row * SIDE})` },
    title && svg('title', {}, title),
    svg('rect', { x: 0.5, y: 0.5, width: SIDE - 1, height: SIDE - 1, rx: 2 }),
    mark && svg('path', { d: mark }),
  );
}

function legendOf(kinds: ReadonlySet<Kind>): HTMLElement {
  const items = (Object.keys(KINDS) as Kind[])
    .filter((kind) => kinds.has(kind))
    .map((kind) =>
      h(
        'li',
        {},
        svg('svg', { width: SIDE, height: SIDE, 'aria-hidden': 'true' }, cellOf(kind)),
        KINDS[kind].meaning,
      ),
    );
  return h('ul', { class: 'legend' }, items);
}

/** The indices that the cell at `index` covers. The last cell may be short. */
function span(index: number, step: number, total: number): { size: number; text: string } {
  const [first, last] = [index * step, Math.min((index + 1) * step, total) - 1];
  return { size: last - first + 1, text: first === last ? ` ${first}` : `s ${first}–${last}` };
}

export function matchMap(map: MatchMap, { m, n, batch = [] }: MatchReport['shape'], pattern: string): Child {
  const { rows, cols, cell } = map;
  const allRows = batch.reduce((product, size) => product * size, m);
  const kinds = new Set<Kind>();
  const cells = map.suspects.map((suspects, i) => {
    const [row, col] = [Math.floor(i / cols), i % cols];
    const [down, across] = [span(row, cell.rows, allRows), span(col, cell.cols, n)];
    const misses = map.mismatches[i];
    const kind =
      suspects > 0
        ? 2 * suspects >= down.size * across.size
          ? 'most'
          : 'some'
        : misses > 0
          ? 'within'
          : 'same';
    kinds.add(kind);
    return cellOf(
      kind,
      row,
      col,
      `Row${down.text}, column${across.text}: ${plural(suspects, 'suspect')}, ${plural(misses, 'mismatch', 'es')}`,
    );
  });
  const axis = (name: string, total: number): HTMLElement =>
    h('div', { class: `ends ${name}` }, h('span', {}, '0'), total > 1 && h('span', {}, count(total - 1)));
  const [width, height] = [cols * SIDE, rows * SIDE];
  const picture = svg(
    'svg',
    { viewBox: `0 0 ${width} ${height}`, width, role: 'img', 'aria-label': `A map of D: ${pattern}` },
    cells,
  );
  return [
    h('div', { class: 'match-map' }, axis('across', n), axis('down', allRows), picture),
    legendOf(kinds),
    note(
      `Rows run down and columns across, with ${count(cell.rows)} × ${count(cell.cols)} elements to a cell.`,
      batch.length > 0 && ' The matrices of the stack lie one below the other.',
    ),
  ];
}
