import { groupBy } from '../../src/base/lists.js';
import { logLogSvg } from '../jobs/multiword/log-log.js';
import type { MultiwordCurve } from './multiword.js';

export interface MultiwordFigure {
  in: string;
  /** Error against n, log-log, with one panel for each word count. */
  svg: string;
  /** The columns model, in, words, n and error. */
  csv: string;
}

function csvOf(curves: readonly MultiwordCurve[]): string {
  const cell = (text: string): string => (text.includes(',') ? `"${text}"` : text);
  const lines = curves.flatMap((curve) =>
    curve.points.map(
      ({ n, error }) => `${cell(curve.model)},${cell(curve.in)},${curve.words},${n},${error ?? 'NaN'}\n`,
    ),
  );
  return `model,in,words,n,error\n${lines.join('')}`;
}

function svgOf(curves: readonly MultiwordCurve[]): string {
  return logLogSvg({
    title: `Multi-word products in ${curves[0].in}`,
    xLabel: 'n',
    yLabel: '‖C − AB‖∞ / (‖A‖∞ ‖B‖∞)',
    panels: groupBy(curves, (curve) => curve.words).map((panel) => ({
      title: panel[0].words === 1 ? '1 word' : `${panel[0].words} words`,
      series: panel.map(({ model, points }) => ({
        name: model,
        points: points.map(({ n, error }) => ({ x: n, y: error })),
      })),
    })),
  });
}

/** A plot and its data for each input format of a report, which need not be complete. */
export function multiwordFigures(report: { curves: readonly MultiwordCurve[] }): MultiwordFigure[] {
  return groupBy(report.curves, (curve) => curve.in).map((curves) => ({
    in: curves[0].in,
    svg: svgOf(curves),
    csv: csvOf(curves),
  }));
}
