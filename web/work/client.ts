// The page's one worker. Cancelling ends it, and the pool that it started, whatever they are doing.
import { type Remote, wrap } from 'comlink';
import type { Service } from './service.js';

interface Connection {
  readonly worker: Worker;
  readonly service: Remote<Service>;
  /** Rejects if the worker cannot load, or dies. */
  readonly failure: Promise<never>;
}

let connection: Connection | undefined;

function connect(): Connection {
  const worker = new Worker(new URL('./service.ts', import.meta.url), { type: 'module' });
  const failure = new Promise<never>((_, reject) => {
    worker.addEventListener('error', (event) => {
      if (connection?.worker === worker) stopWorker();
      const cause = event.message || 'its script did not load';
      reject(
        new Error(`The page's worker failed: ${cause}. Check that the page is still served, and reload it.`),
      );
    });
  });
  return { worker, service: wrap<Service>(worker), failure };
}

export function currentWorker(): Connection {
  connection ??= connect();
  return connection;
}

export function stopWorker(): void {
  connection?.worker.terminate();
  connection = undefined;
}
