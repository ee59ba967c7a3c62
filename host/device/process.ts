// Runs a device's command once: feeds it, reads its lines, and watches that it neither dies nor hangs.
import { EngineError, InputError, quote } from '../../src/base/errors.js';
import { launch } from './launch.js';

export interface DeviceOptions {
  /** A shell command that speaks the device protocol. */
  device: string;
  /** Seconds that the device may go without reading or answering. Default: 30. */
  timeout?: number;
  signal?: AbortSignal;
}

const MAX_ANSWER_LENGTH = 4096;
const MAX_TIMEOUT = 1e6;
const DRAIN_MS = 500;

function checkOptions({ device, timeout = 30, signal }: DeviceOptions): number {
  signal?.throwIfAborted();
  if (typeof device !== 'string' || device.trim() === '')
    throw new InputError('The device command is empty.');
  if (!(timeout > 0 && timeout <= MAX_TIMEOUT)) {
    throw new InputError(
      `The timeout must be above 0 and at most ${MAX_TIMEOUT} seconds, not ${quote(timeout)}.`,
    );
  }
  return timeout;
}

/** Feeds `input` to the command and hands each line that is not blank to `onLine`, which may throw. */
export async function runDeviceProcess(
  options: DeviceOptions,
  input: Iterable<string>,
  onLine: (line: string) => void,
): Promise<void> {
  const timeout = checkOptions(options);
  const { child, stop } = launch(options.device);
  const listening = new AbortController();
  let watchdog: NodeJS.Timeout | undefined;
  let drain: NodeJS.Timeout | undefined;

  try {
    await new Promise<void>((resolve, reject) => {
      let [partial, complaints] = ['', ''];
      const fail = (what: string): void => {
        const lastWords = complaints.trim().split('\n').pop()?.slice(0, 300);
        reject(new EngineError(`The device ${what}.${lastWords ? ` It said: ${lastWords}` : ''}`));
      };
      const take = (lines: string[]): void => {
        try {
          for (const line of lines.map((text) => text.trim()).filter(Boolean)) {
            onLine(line);
            watchdog?.refresh();
          }
        } catch (error) {
          reject(error);
        }
      };
      watchdog = setTimeout(
        () => fail(`timed out: it hung for ${timeout} s. If it is only slow, raise --timeout`),
        timeout * 1000,
      );
      options.signal?.addEventListener('abort', () => reject(options.signal?.reason), {
        signal: listening.signal,
      });

      child.stdout.setEncoding('utf8').on('data', (text: string) => {
        const lines = (partial + text).split('\n');
        partial = lines.pop() as string;
        take(lines);
        if (partial.length > MAX_ANSWER_LENGTH) fail(`answered ${quote(partial)}, with no end to the line`);
      });
      child.stderr.setEncoding('utf8').on('data', (text: string) => {
        complaints = (complaints + text).slice(-MAX_ANSWER_LENGTH);
      });
      child.on('error', (error) => fail(`could not start: ${error.message}`));
      const finish = (): void => {
        const { exitCode, signalCode } = child;
        if (exitCode === 0) take([partial]);
        else fail(signalCode ? `was killed by ${signalCode}` : `exited with status ${exitCode}`);
        partial = '';
        resolve();
      };
      child.on('close', finish);
      // A daemon that left the process group, such as ssh's master, may hold the pipes open for ever.
      child.on('exit', () => {
        clearTimeout(watchdog);
        watchdog = undefined;
        if (!listening.signal.aborted) drain = setTimeout(() => setImmediate(finish), DRAIN_MS);
      });

      const pieces = input[Symbol.iterator]();
      // A closed pipe is reported by the exit status, or by the answers that are missing.
      child.stdin.on('error', () => undefined);
      const feed = (error?: Error | null): void => {
        if (error || listening.signal.aborted) return;
        watchdog?.refresh();
        const piece = pieces.next();
        if (piece.done) child.stdin.end();
        else child.stdin.write(piece.value, feed);
      };
      feed();
    });
  } finally {
    clearTimeout(watchdog);
    clearTimeout(drain);
    watchdog = undefined;
    listening.abort();
    await stop();
  }
}
