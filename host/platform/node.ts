import * as childProcess from 'node:child_process';
import * as fs from 'node:fs';
import { availableParallelism } from 'node:os';
import * as path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import type { Endpoint } from 'comlink';
import { requestDawnAdapter } from './dawn.js';
import type { Platform } from './platform.js';

type Listener = (event: { data: unknown }) => void;

function endpointOf(worker: Worker): Endpoint {
  const listeners = new Set<Listener>();
  worker.on('message', (data) => {
    for (const listener of [...listeners]) listener({ data });
  });
  return {
    postMessage: (message, transfers) => worker.postMessage(message, transfers as ArrayBuffer[]),
    addEventListener: (_, listener) => listeners.add(listener as unknown as Listener),
    removeEventListener: (_, listener) => listeners.delete(listener as unknown as Listener),
  };
}

export const platform: Platform = {
  cores: availableParallelism,

  startWorker(source, onDeath) {
    const prelude = "globalThis.port = require('node:worker_threads').parentPort;";
    // The parent's flags, such as --input-type, would change how the text is read.
    const worker = new Worker(prelude + source, { eval: true, execArgv: [] });
    worker.on('error', (error) => onDeath(error.message));
    worker.on('exit', (status) => onDeath(`it exited with status ${status}`));
    return {
      endpoint: endpointOf(worker),
      keepAlive: (keep) => (keep ? worker.ref() : worker.unref()),
      terminate: () => void worker.terminate(),
    };
  },

  requestAdapter: requestDawnAdapter,

  exists: fs.existsSync,

  node: () => ({
    fs,
    path,
    childProcess,
    program: [process.execPath, fileURLToPath(new URL('cli.cjs', import.meta.url))],
  }),
};
