import { constants } from 'node:os';

export class Interrupted extends Error {
  readonly status: number;

  constructor(signal: NodeJS.Signals) {
    super(`Stopped by ${signal}.`);
    this.status = 128 + constants.signals[signal];
  }
}

/**
 * Turns Ctrl-C, SIGTERM and SIGHUP into an abort, for a command with something to save or clean up.
 * The same signal a second time ends the process at once.
 */
export function interruptSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(name, () => controller.abort(new Interrupted(name)));
  }
  return controller.signal;
}
