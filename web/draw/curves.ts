// Multi-word error curves: a row of panels for each format, drawn as the points arrive.
import type { MultiwordCurve } from 'tcemu';
import { distinct, modelLabel } from '../kit/catalogue.js';
import { fill, h } from '../kit/dom.js';
import { Chart } from './chart.js';
import { plural, power, scientific } from './numbers.js';
import { card } from './parts.js';

/** A model has a shape as well as a colour. */
const SHAPES = [
  ['circle', '○'],
  ['square', '□'],
  ['triangle', '△'],
  ['diamond', '◇'],
  ['cross', '✚'],
  ['star', '☆'],
] as const;
const colourOf = (place: number): string => `var(--series-${place % 5})`;

/** Whole powers of ten around the values. */
function logScale(values: readonly number[]): {
  domain: number[];
  ticks: number[];
  tickFormat(tick: number): string;
} {
  const logs = values.length > 0 ? values.map(Math.log10) : [0];
  const low = Math.floor(Math.min(...logs));
  const high = Math.max(Math.ceil(Math.max(...logs)), low + 1);
  const step = Math.ceil((high - low) / 7);
  return {
    domain: [10 ** low, 10 ** high],
    ticks: Array.from({ length: Math.floor((high - low) / step) + 1 }, (_, i) => 10 ** (high - step * i)),
    tickFormat: (tick) => power(10, Math.round(Math.log10(tick))),
  };
}

const drawable = ({ points }: MultiwordCurve): { n: number; error: number }[] =>
  points.flatMap(({ n, error }) => (error ? [{ n, error }] : []));

/** The curves of one input format. */
export class Figure {
  readonly element: HTMLElement;
  private readonly curves: MultiwordCurve[] = [];
  private readonly legend = h('ul', { class: 'legend' });
  private readonly panels = h('div', { class: 'panels' });
  private readonly charts = new Map<number, Chart>();

  constructor(format: string) {
    this.element = card(`Words of ${format}`, this.legend, this.panels);
  }

  add(more: MultiwordCurve): void {
    const known = this.curves.find(({ model, words }) => model === more.model && words === more.words);
    if (known) known.points.push(...more.points);
    else this.addCurve(more);
    for (const [words, chart] of this.charts) this.draw(words, chart);
  }

  private get models(): string[] {
    return distinct(this.curves.map((curve) => curve.model));
  }

  private addCurve(curve: MultiwordCurve): void {
    this.curves.push(curve);
    const key = (i: number): HTMLElement =>
      h('span', { style: `color: ${colourOf(i)}` }, SHAPES[i % SHAPES.length][1]);
    fill(
      this.legend,
      this.models.map((model, i) => h('li', {}, key(i), modelLabel(model))),
    );
    if (this.charts.has(curve.words)) return;
    const title = plural(curve.words, 'word');
    const chart = new Chart(`Error against n, with ${title} of ${curve.in}`, 300);
    this.charts.set(curve.words, chart);
    this.panels.append(h('div', {}, h('h3', {}, title), chart.element));
  }

  private draw(words: number, chart: Chart): void {
    chart.show(({ dot, frame, line }) => {
      const all = this.curves.flatMap(drawable);
      const marks = this.curves
        .filter((curve) => curve.words === words)
        .flatMap((curve) => {
          const place = this.models.indexOf(curve.model);
          const style = { x: 'n', y: 'error', stroke: colourOf(place) };
          const title = ({ n, error }: (typeof all)[number]): string =>
            `${curve.model}, n = ${n}: ${scientific(error)}`;
          return [
            line(drawable(curve), { ...style, strokeWidth: 1.3 }),
            dot(drawable(curve), {
              ...style,
              symbol: SHAPES[place % SHAPES.length][0],
              r: 3,
              strokeWidth: 1.2,
              title,
            }),
          ];
        });
      const axis = { type: 'log', grid: true, labelArrow: false } as const;
      return {
        marginLeft: 44,
        marginRight: 12,
        marginTop: 26,
        marginBottom: 38,
        x: { ...axis, ...logScale(all.map(({ n }) => n)), label: 'Inner dimension n', labelAnchor: 'center' },
        y: { ...axis, ...logScale(all.map(({ error }) => error)), label: '‖C − AB‖ / (‖A‖ ‖B‖)' },
        marks: [frame({ strokeOpacity: 0.3 }), ...marks],
      };
    });
  }
}
