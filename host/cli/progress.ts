import type { SingleBar } from 'cli-progress';
import type { Progress } from '../options/running.js';
import { formatAmount, formatSeconds, remark } from './output.js';

const QUIET_SECONDS = 0.3;
const LOG_EVERY_SECONDS = 10;

/** Runs `work` with a progress bar on a terminal, or with an occasional line in a log. */
export async function withProgress<T>(
  unit: string,
  work: (onProgress: (progress: Progress) => void) => Promise<T>,
): Promise<T> {
  const bars = process.stderr.isTTY ? (await import('cli-progress')).default : undefined;
  let bar: SingleBar | undefined;
  let first: Progress | undefined;
  let loggedAt = 0;

  const onProgress = (progress: Progress): void => {
    const { done, total, seconds } = progress;
    // A resumed job starts above zero, so the rate counts from the first report.
    first ??= progress;
    if (seconds < QUIET_SECONDS || done <= first.done) return;
    const rate = (done - first.done) / (seconds - first.seconds);
    const outlook = Number.isFinite(total)
      ? `${formatSeconds(Math.max(total - done, 0) / rate)} left`
      : `${formatAmount(done)} done`;
    const status = `${formatAmount(rate)} ${unit}/s, ${outlook}`;
    if (bars && !bar) {
      const options = {
        format: Number.isFinite(total) ? '{bar} {percentage}%  {status}' : '{status}',
        barsize: 30,
        clearOnComplete: true,
        linewrap: true,
      };
      bar = new bars.SingleBar(options, bars.Presets.shades_classic);
      bar.start(1, done / total, { status });
    }
    bar?.update(done / total, { status });
    if (!bars && seconds - loggedAt >= LOG_EVERY_SECONDS) {
      loggedAt = seconds;
      remark(Number.isFinite(total) ? `${Math.floor((100 * done) / total)}%  ${status}` : status);
    }
  };
  try {
    return await work(onProgress);
  } finally {
    bar?.stop();
  }
}
