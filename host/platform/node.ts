import * as childProcess from 'node:child_process';
import * as fs from 'node:fs';
import { availableParallelism } from 'node:os';
import * as path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { listDawnAdapters, requestDawnAdapter } from './dawn.js';
import { endpointOf } from './endpoint.js';
import type { Platform } from './platform.js';
import { addressSpace, startProcess } from './processes.js';

export const platform: Platform = {
  cores: availableParallelism,
  describe: () => `Node ${process.versions.node}, ${process.platform} ${process.arch}`,

  startWorker(source, onDeath) {
    const prelude = "globalThis.port = require('node:worker_threads').parentPort;";
    // The parent's flags, such as --input-type, would change how the text is read.
    const worker = new Worker(prelude + source, { eval: true, execArgv: [] });
    worker.on('error', (error) => onDeath(error.message));
    worker.on('exit', (status) => onDeath(`it exited with status ${status}`));
    return {
      endpoint: endpointOf(worker, (message, transfers) =>
        worker.postMessage(message, transfers as ArrayBuffer[]),
      ),
      keepAlive: (keep) => (keep ? worker.ref() : worker.unref()),
      terminate: () => void worker.terminate(),
    };
  },

  addressSpace,
  startProcess,

  listAdapters: listDawnAdapters,
  requestAdapter: requestDawnAdapter,

  exists: fs.existsSync,

  node: () => ({
    fs,
    path,
    childProcess,
    process,
    program: [process.execPath, fileURLToPath(new URL('cli.cjs', import.meta.url))],
  }),
};
