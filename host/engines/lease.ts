// Shares an engine between calls that overlap or follow each other closely.
import type { Engine } from './engine.js';

const IDLE_MS = 1000;

interface Shared {
  readonly opening: Promise<Engine>;
  users: number;
  idleTimer?: ReturnType<typeof setTimeout>;
}

const shared = new Map<string, Shared>();

export interface Lease<E extends Engine = Engine> {
  readonly engine: E;
  release(): void;
}

export async function lease<E extends Engine>(key: string, open: () => Promise<E>): Promise<Lease<E>> {
  const entry = shared.get(key) ?? { opening: open(), users: 0 };
  shared.set(key, entry);
  clearTimeout(entry.idleTimer);
  entry.users++;
  const close = (): void => {
    shared.delete(key);
    entry.opening.then((engine) => engine.close()).catch(() => undefined);
  };
  const release = (): void => {
    if (--entry.users > 0) return;
    entry.idleTimer = setTimeout(close, IDLE_MS);
    entry.idleTimer.unref?.();
  };
  // A failure is remembered for as long as an engine would be, so that `auto` does not search at every call.
  const engine = await entry.opening.catch((error) => {
    release();
    throw error;
  });
  return { engine: engine as E, release };
}
