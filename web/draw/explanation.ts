// An explanation: the models' traces side by side, and their results bit against bit.
import type { Explanation, Trace, TraceStep } from 'tcemu';
import { modelLabel } from '../kit/catalogue.js';
import { button, type Child, h } from '../kit/dom.js';
import { bitGrid, NARROW_PLACES, type Places, placesFor } from './bit-grid.js';
import { count, plural } from './numbers.js';
import { code, note, scroller } from './parts.js';

/** More rows than this wait for a click, so that a long inner product cannot stall the page. */
const ROWS_AT_ONCE = 80;
const UNFOLDED_ROWS = 5;
const EXPONENT_BITS: Record<string, number> = { fp16: 5, fp32: 8, fp64: 11 };

/** A step of more rows than are drawn at once, as `exact` can be, in several parts. */
function partsOf(step: TraceStep): TraceStep[] {
  return Array.from({ length: Math.ceil(step.rows.length / ROWS_AT_ONCE) }, (_, i) => ({
    ...step,
    summary: i === 0 ? step.summary : `${step.summary}, continued`,
    rows: step.rows.slice(i * ROWS_AT_ONCE, (i + 1) * ROWS_AT_ONCE),
  }));
}

/** A sum of 16 comes before the scales, so it has columns of its own. It loses nothing, so a long one starts folded. */
function drawSixteen(step: TraceStep, shared: Places | undefined): HTMLElement {
  const { high, low } = placesFor([step]);
  // As many columns as the other steps, so that all are drawn at one size.
  const places = { high, low: shared ? Math.min(low, high - shared.high + shared.low) : low };
  const { label, value } = step.rows[step.rows.length - 1];
  return h(
    'details',
    { class: 'sixteen', open: step.rows.length > 1 && step.rows.length <= UNFOLDED_ROWS },
    h('summary', { class: 'step' }, h('strong', {}, `${label} = ${value}. `), step.summary),
    scroller(step.summary, bitGrid(step, places)),
  );
}

function drawSteps(steps: readonly TraceStep[], shared: Places | undefined): HTMLElement[] {
  let rows = 0;
  const now = steps.filter((step) => {
    rows += step.rows.length;
    return rows <= ROWS_AT_ONCE;
  });
  const drawn = now.flatMap((step) =>
    step.kind === 'sixteen'
      ? [drawSixteen(step, shared)]
      : [
          h('p', { class: 'step' }, step.summary),
          scroller(step.summary, bitGrid(step, shared ?? placesFor([step]))),
        ],
  );
  const later = steps.slice(now.length);
  if (later.length === 0) return drawn;
  const more = button(`Show more (${plural(later.length, 'step')} left)`, () => {
    const next = drawSteps(later, shared);
    more.replaceWith(...next);
    (next[0].querySelector('summary') ?? next[1]).focus();
  });
  return [...drawn, more];
}

function distanceOf({ ulpsFromExact: ulps }: Trace): string {
  if (ulps === null) return 'no distance from exact: one is NaN';
  return ulps === 0
    ? 'equal to exact'
    : `${plural(Math.abs(ulps), 'ulp')} ${ulps > 0 ? 'above' : 'below'} exact`;
}

function drawTrace(trace: Trace, shared: Places | undefined, isRoundedApart: boolean): HTMLElement {
  const distance = `${distanceOf(trace)}${isRoundedApart ? ', for its own inputs' : ''}`;
  return h(
    'div',
    { class: 'trace' },
    h('h3', {}, modelLabel(trace.model), h('span', {}, code(trace.d), ` · ${distance}`)),
    drawSteps(trace.steps.flatMap(partsOf), shared),
    trace.omitted > 0 && note(`${count(trace.omitted)} more are not shown.`),
  );
}

function legend(hasScales: boolean): HTMLElement {
  const item = (kind: string, sign: string, meaning: string): HTMLElement =>
    h('li', {}, h('span', { class: `key ${kind}`, 'aria-hidden': 'true' }, sign), meaning);
  return h(
    'ul',
    { class: 'legend' },
    item('kept', '1', 'a 1 that is kept'),
    item('dropped', '×', 'a 1 that is lost'),
    item('solid', '', 'alignment cuts here'),
    item('dashed', '', 'the sum is rounded here'),
    hasScales && item('ring', '', 'the exponent that a scaled term is aligned by'),
  );
}

export function drawTraces({ traces, againstIn }: Explanation): Child {
  const steps = traces.flatMap((trace) => trace.steps).filter(({ kind }) => kind !== 'sixteen');
  const all = steps.length <= ROWS_AT_ONCE ? placesFor(steps) : undefined;
  const shared = all && all.high - all.low < NARROW_PLACES ? all : undefined;
  return [
    h(
      'div',
      { class: 'traces' },
      traces.map((trace, i) => drawTrace(trace, shared, i > 0 && againstIn !== undefined)),
    ),
    legend(steps.some(({ rows }) => rows.some(({ scales, exponent }) => scales && exponent !== undefined))),
  ];
}

const binary = (hex: string): string =>
  BigInt(`0x${hex}`)
    .toString(2)
    .padStart(4 * hex.length, '0');

/** Sign, exponent and fraction, with the bits marked that differ from another word's. */
export function wordStrip(hex: string, other: string, format: string): HTMLElement {
  const others = binary(other);
  const bits = [...binary(hex)].map((bit, i) => (bit === others[i] ? bit : h('mark', {}, bit)));
  const fraction = 1 + EXPONENT_BITS[format];
  return h('code', { class: 'word' }, bits[0], ' ', bits.slice(1, fraction), ' ', bits.slice(fraction));
}

/** The cause, with the models named as elsewhere on the page. */
export function causeOf({ cause, model, against = '' }: Explanation): string {
  const sentence = cause?.sentence ?? '';
  return sentence
    .replace(model, modelLabel)
    .replace(`while ${against}`, () => `while ${modelLabel(against)}`);
}
