// Workers as processes, for when `ulimit -v` leaves no room for threads. The limit holds for each process alone.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { endpointOf } from './endpoint.js';
import { type AddressSpace, WASM_RESERVATION, type WorkerHandle } from './platform.js';

/** With this, wasm checks its bounds in code and reserves only what it can get. Node 20.15 and later have it. */
const NO_GUARD_PAGES = '--disable-wasm-trap-handler';
/** For Node itself. */
const HEADROOM = 3 * 2 ** 30;

/** The script comes as the first message. Signals are for the parent, which may have a checkpoint to save first. */
const BOOTSTRAP = `
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => {});
process.on('disconnect', () => process.exit());
globalThis.port = {
  postMessage: (message) => process.send(message, () => {}),
  addEventListener: (_, listener) => process.on('message', (data) => listener({ data })),
};
process.once('message', (source) => require('node:vm').runInThisContext(source));`;

function procNumber(file: string, pattern: RegExp): number | undefined {
  try {
    const digits = pattern.exec(readFileSync(`/proc/self/${file}`, 'utf8'))?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    // Only Linux has these files.
    return undefined;
  }
}

export function addressSpace(): AddressSpace {
  const limit = procNumber('limits', /^Max address space +(\d+)/m);
  if (limit === undefined) return { limit: Infinity, free: Infinity };
  return { limit, free: limit - 1024 * (procNumber('status', /^VmSize:\s+(\d+)/m) ?? 0) - HEADROOM };
}

export function startProcess(source: string, onDeath: (cause: string) => void): WorkerHandle {
  const isTight = addressSpace().limit < WASM_RESERVATION + HEADROOM;
  const flags = isTight && process.allowedNodeEnvironmentFlags.has(NO_GUARD_PAGES) ? [NO_GUARD_PAGES] : [];
  const child = spawn(process.execPath, [...flags, '-e', BOOTSTRAP], {
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    serialization: 'advanced',
    // glibc reserves 64 MB for the allocations of each thread, unless told otherwise.
    env: { ...process.env, NODE_OPTIONS: '', MALLOC_ARENA_MAX: '1' },
  });
  child.on('error', (error) => onDeath(error.message));
  child.on('exit', (status, signal) => onDeath(`it exited with ${signal ?? `status ${status}`}`));
  // A message to a dead process is lost, and the death is told above.
  const send = (message: unknown): void =>
    void (child.connected && child.send(message as object, () => undefined));
  send(source);
  return {
    endpoint: endpointOf(child, send),
    keepAlive(keep) {
      for (const held of [child, child.channel]) held?.[keep ? 'ref' : 'unref']();
    },
    terminate: () => void child.kill('SIGKILL'),
  };
}
