// One step of a trace as a grid: a row for each number, a column for each binary place.
import type { TraceRow, TraceStep } from 'tcemu';
import { type Child, svg } from '../kit/dom.js';
import { power } from './numbers.js';

/** The exponents of the first and the last column. */
export interface Places {
  high: number;
  low: number;
}

const CELL = 13;
const CELL_HEIGHT = 16;
const ROW_HEIGHT = 35;
const RULER = 22;
const MARGIN = 13;
const CAPTION_LETTER = 6.1;
const PLACES_BELOW = 8;
const MIN_PLACES = 28;
const MAX_PLACES = 72;
/** Grids of up to this many places can be read side by side. */
export const NARROW_PLACES = 44;

const lastExponent = (row: TraceRow): number => row.leadingExponent - row.bits.length + 1;
const losesBits = (row: TraceRow): boolean =>
  row.bits !== '' && row.cutExponent !== null && lastExponent(row) < row.cutExponent;

/** Columns that suit all these steps, so that they can be compared by eye. */
export function placesFor(steps: readonly TraceStep[]): Places {
  const rows = steps.flatMap((step) => step.rows).filter((row) => row.bits !== '');
  if (rows.length === 0) return { high: 0, low: 1 - MIN_PLACES };
  const high = Math.max(
    ...rows.map((row) => row.leadingExponent),
    ...steps.flatMap((step) => step.topExponent ?? []),
  );
  const cut = Math.min(high, ...rows.flatMap((row) => row.cutExponent ?? []));
  const lowest = Math.min(...rows.map(lastExponent), cut - 3, high + 1 - MIN_PLACES);
  return {
    high,
    low: Math.max(lowest, Math.min(cut - PLACES_BELOW, high + 1 - MIN_PLACES), high + 1 - MAX_PLACES),
  };
}

function lossOf(row: TraceRow, kind: TraceStep['kind']): string {
  // A tree aligns nothing: a term changes only by a flush or an overflow.
  if (kind === 'tree' && row.aligned !== undefined)
    return `${Number(row.aligned) === 0 ? 'is flushed to' : 'becomes'} ${row.aligned}`;
  if (!losesBits(row)) return '';
  return row.role === 'sum' ? 'is rounded' : `is cut to ${row.aligned}`;
}

function captionOf(row: TraceRow, kind: TraceStep['kind']): [name: string, value: string, loss: string] {
  const own = row.factors?.join(' × ') ?? row.unscaled ?? row.value;
  const value = row.scales ? `${own} × scales ${row.scales.join(' × ')}` : own;
  return [row.label, value, lossOf(row, kind)];
}

const leftOf = ({ high }: Places, exponent: number): number => MARGIN + (high - exponent) * CELL;

function drawBit(row: TraceRow, exponent: number, x: number, y: number): Child {
  const bit = row.bits[row.leadingExponent - exponent];
  const isLost = bit === '1' && row.cutExponent !== null && exponent < row.cutExponent;
  const kind = isLost ? 'lost' : bit === '1' ? 'one' : bit === '0' ? 'zero' : 'blank';
  return svg(
    'g',
    { class: `bit ${kind}` },
    svg('rect', { x: x + 1, y, width: CELL - 2, height: CELL_HEIGHT, rx: 2 }),
    bit && svg('text', { x: x + CELL / 2, y: y + 12 }, isLost ? '×' : bit),
  );
}

/** A scaled term is aligned by an exponent that its bits do not show: a sum of 16 may have none at all. */
function drawExponent({ scales, exponent }: TraceRow, y: number, places: Places): Child {
  if (!scales || exponent === undefined || exponent < places.low) return undefined;
  return svg('rect', {
    class: 'exponent',
    x: leftOf(places, exponent),
    y: y + 0.5,
    width: CELL,
    height: CELL_HEIGHT,
    rx: 3,
  });
}

function drawRow(row: TraceRow, kind: TraceStep['kind'], top: number, places: Places): Child {
  const { high, low } = places;
  const [name, value, loss] = captionOf(row, kind);
  const y = top + 15;
  const exponents = Array.from({ length: high - low + 1 }, (_, i) => high - i);
  const runsOn = row.bits !== '' && lastExponent(row) < low;
  return svg(
    'g',
    { class: row.role },
    svg(
      'text',
      { class: 'caption', x: MARGIN + 1, y: top + 11 },
      svg('tspan', { class: 'name' }, name),
      ` = ${value} `,
      svg('tspan', { class: 'loss' }, loss),
    ),
    row.negative && svg('text', { class: 'sign', x: 2, y: y + 12 }, '−'),
    exponents.map((exponent) => drawBit(row, exponent, leftOf(places, exponent), y)),
    drawExponent(row, y, places),
    runsOn && svg('text', { class: 'sign', x: leftOf(places, low - 1) + 1, y: y + 12 }, '…'),
  );
}

/** The line right of the last place that is kept, down these rows, and the shade beyond it. */
function drawCut(cut: number | null, places: Places, firstRow: number, rows: number, kind: string): Child {
  if (cut === null || cut < places.low || rows === 0) return undefined;
  const [x, y, height] = [
    leftOf(places, Math.min(cut - 1, places.high)),
    RULER + firstRow * ROW_HEIGHT,
    rows * ROW_HEIGHT,
  ];
  return [
    svg('rect', { class: 'beyond', x, y, width: leftOf(places, places.low - 1) - x, height }),
    svg('line', { class: `cut ${kind}`, x1: x, x2: x, y1: y - (firstRow === 0 ? 5 : 0), y2: y + height }),
  ];
}

function drawRuler(places: Places, cuts: readonly (number | null)[]): Child {
  const { high, low } = places;
  const ticks = Array.from({ length: Math.floor((high - low - 1) / 8) + 1 }, (_, i) => high - 8 * i);
  const label = (exponent: number, kind?: string): SVGElement =>
    svg('text', { class: kind, x: leftOf(places, exponent) + 2, y: 12 }, power(2, exponent));
  const shown = cuts.filter((cut): cut is number => cut !== null && cut >= low && cut <= high);
  const clear = ticks.filter((tick) => shown.every((cut) => Math.abs(tick - cut) > 3));
  return svg(
    'g',
    { class: 'ruler' },
    clear.map((tick) => label(tick)),
    shown.map((cut) => label(cut, 'loss')),
  );
}

export function bitGrid({ kind, rows, cutExponent }: TraceStep, places: Places): SVGElement {
  // Where c joins a staged sum, each of the two has its own cut.
  const termCuts = rows
    .filter((row) => row.role === 'term')
    .map((row) => (kind === 'staged' ? row.cutExponent : cutExponent));
  const cuts = [...new Set(termCuts)].filter((cut) => cut !== null);
  const sumRow = rows.findLastIndex((row) => row.role === 'sum');
  const sumCut = rows[sumRow]?.cutExponent ?? null;
  const captions = rows.map((row) => MARGIN + CAPTION_LETTER * captionOf(row, kind).join(' = ').length);
  const width = Math.max(leftOf(places, places.low - 1) + MARGIN, ...captions);
  return svg(
    'svg',
    {
      class: places.high - places.low < NARROW_PLACES ? 'grid' : 'grid wide',
      role: 'img',
      'aria-label': rows.map((row) => captionOf(row, kind).join(' ').trim()).join('; '),
      viewBox: `0 0 ${width} ${RULER + rows.length * ROW_HEIGHT}`,
      style: `min-width: ${Math.round(0.8 * width)}px; max-width: ${Math.round(1.25 * width)}px`,
    },
    cuts.map((cut) =>
      drawCut(
        cut,
        places,
        termCuts.indexOf(cut),
        termCuts.filter((each) => each === cut).length,
        'alignment',
      ),
    ),
    drawCut(sumCut, places, sumRow, 1, 'rounding'),
    drawRuler(places, cuts.length > 0 ? cuts : [cutExponent ?? sumCut]),
    rows.map((row, i) => drawRow(row, kind, RULER + i * ROW_HEIGHT, places)),
  );
}
