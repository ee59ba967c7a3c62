// How far apart two models' results lie.
import type { sweepDistances } from 'tcemu';
import type { Chart } from './chart.js';
import { count, percent, power } from './numbers.js';

type Distances = ReturnType<typeof sweepDistances>;

interface Bar {
  /** On the axis: the far end of the range. */
  label: string;
  range: string;
  found: number;
}

const farEnd = (ulps: number): string => (ulps < 1000 ? String(ulps) : power(2, Math.round(Math.log2(ulps))));

/** Along the number line, with the NaNs after it. */
function barsOf({ bands, signedZeros, nans }: Distances): Bar[] {
  const side = (name: 'below' | 'above', sign: string): Bar[] =>
    bands.map((band) => ({
      label: sign + farEnd(band.upTo),
      range: `${band.label} ${name}`,
      found: band[name],
    }));
  const ifAny = (label: string, range: string, found: number): Bar[] =>
    found > 0 ? [{ label, range, found }] : [];
  return [
    ...side('below', '−').reverse(),
    ...ifAny('±0', '+0 against −0', signedZeros),
    ...side('above', '+'),
    ...ifAny('NaN', 'with a NaN', nans),
  ];
}

/** Equal results have no bar: where few differ, theirs would flatten all the others. */
export function drawHistogram(
  chart: Chart,
  distances: Distances,
  mismatches: number,
  difference: string,
): void {
  const bars = barsOf(distances).map((bar) => ({ ...bar, share: bar.found / mismatches }));
  const shares = bars
    .filter(({ found }) => found > 0)
    .map(({ range, share }) => `${range}: ${percent(share, 2)}`);
  chart.element.setAttribute('aria-label', `Histogram of ${difference} in ulps. ${shares.join('; ')}`);
  chart.show(({ barY, ruleY }, width) => {
    const isTight = width / bars.length < 30;
    return {
      marginLeft: 42,
      marginRight: 4,
      marginTop: 26,
      marginBottom: isTight ? 54 : 40,
      x: {
        type: 'band',
        domain: bars.map(({ label }) => label),
        label: `${difference}, in units in the last place`,
        tickRotate: isTight ? -90 : 0,
        tickSize: 3,
      },
      y: {
        label: 'Share of mismatches',
        labelArrow: false,
        grid: true,
        nice: true,
        ticks: 4,
        tickFormat: '~%',
      },
      marks: [
        barY(bars, {
          x: 'label',
          y: 'share',
          fill: 'var(--lost)',
          title: ({ range, found, share }) => `${range}: ${count(found)} samples, ${percent(share)}`,
        }),
        ruleY([0]),
      ],
    };
  });
}
