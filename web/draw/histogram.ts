// How far apart two models' results lie.
import type { SweepComparison } from 'tcemu';
import type { Chart } from './chart.js';
import { count, percent, signed } from './numbers.js';

/** Buckets further out are shown as one on each side. */
const FARTHEST = 64;
const STEPS = [1, 2, 4, 8, 16, 32, FARTHEST, Infinity];

function labelOf(distance: number): string {
  if (Math.abs(distance) <= FARTHEST) return signed(distance);
  return distance < 0 ? `<${signed(-FARTHEST)}` : `>${FARTHEST}`;
}

/** Samples by the far end of their bucket, with no gaps on the axis. Equal results stand at 0. */
function barsOf({ ulps, mismatches }: SweepComparison, samples: number): [string, number][] {
  const farEnds = ulps.map(({ from, to }) =>
    from === null || to === null ? Number.NaN : from < 0 ? from : to,
  );
  const reach = Math.max(4, ...farEnds.filter(Number.isFinite).map(Math.abs));
  const steps = STEPS.filter((step) => step <= reach || reach > FARTHEST);
  const bars = new Map(
    [...steps.map((step) => -step).reverse(), 0, ...steps].map((step) => [labelOf(step), 0]),
  );
  bars.set('0', samples - mismatches);
  for (const [i, far] of farEnds.entries()) {
    const label = Number.isNaN(far) ? 'NaN' : far === 0 ? '±0' : labelOf(far);
    bars.set(label, (bars.get(label) ?? 0) + ulps[i].count);
  }
  return [...bars];
}

export function drawHistogram(
  chart: Chart,
  comparison: SweepComparison,
  samples: number,
  difference: string,
): void {
  const bars = barsOf(comparison, samples).map(([label, found]) => ({
    label,
    found,
    share: found / samples,
  }));
  const shares = bars
    .filter(({ found }) => found > 0)
    .map(({ label, share }) => `${label}: ${percent(share, 2)}`);
  chart.element.setAttribute('aria-label', `Histogram of ${difference} in ulps. ${shares.join(', ')}`);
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
      y: { label: 'Share of samples', labelArrow: false, grid: true, nice: true, ticks: 4, tickFormat: '~%' },
      marks: [
        barY(bars, {
          x: 'label',
          y: 'share',
          fill: ({ label }) => (label === '0' ? 'var(--same)' : 'var(--lost)'),
          title: ({ found, share }) => `${count(found)} samples, ${percent(share)}`,
        }),
        ruleY([0]),
      ],
    };
  });
}
