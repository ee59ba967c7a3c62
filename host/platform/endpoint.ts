import type { EventEmitter } from 'node:events';
import type { Endpoint } from 'comlink';

type Listener = (event: { data: unknown }) => void;

/** A thread or a process of Node, as Comlink expects a worker to be. */
export function endpointOf(worker: EventEmitter, postMessage: Endpoint['postMessage']): Endpoint {
  const listeners = new Set<Listener>();
  worker.on('message', (data) => {
    for (const listener of [...listeners]) listener({ data });
  });
  return {
    postMessage,
    addEventListener: (_, listener) => listeners.add(listener as unknown as Listener),
    removeEventListener: (_, listener) => listeners.delete(listener as unknown as Listener),
  };
}
