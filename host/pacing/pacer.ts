import type { EngineOptions, ProgressOptions } from '../options/running.js';

const BREATH_MS = 40;

/** Lets the event loop run. Browsers delay nested timers, but not messages. */
function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/** Keeps long work timed, reported and open to its AbortSignal, even when it never waits for anything. */
export class Pacer {
  private readonly began = performance.now();
  private lastBreath = this.began;
  private readonly options: EngineOptions & ProgressOptions;

  constructor(options: Pacer['options']) {
    options.signal?.throwIfAborted();
    this.options = options;
  }

  get seconds(): number {
    return (performance.now() - this.began) / 1000;
  }

  /** Cheap: call it after every piece of work. Throws the signal's reason once aborted. */
  async breathe(): Promise<void> {
    if (performance.now() - this.lastBreath > BREATH_MS) {
      await nextTurn();
      this.lastBreath = performance.now();
    }
    this.options.signal?.throwIfAborted();
  }

  async report(done: number, total: number): Promise<void> {
    this.options.onProgress?.({ done, total, seconds: this.seconds });
    await this.breathe();
  }
}
