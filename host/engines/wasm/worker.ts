// The script of a pool worker. The build bundles it to text.

import { type Endpoint, expose, transfer } from 'comlink';
import type { ArgumentsOf } from './kernels.js';
import { callKernels, type Method } from './kernels.js';
import { KernelMemory } from './memory.js';

let kernels: Promise<KernelMemory> | undefined;

const service = {
  /** A thread gets the module compiled, so that all share its optimised code. A process gets its bytes. */
  async load(code: WebAssembly.Module | Uint8Array<ArrayBuffer>): Promise<void> {
    const module = code instanceof WebAssembly.Module ? code : new WebAssembly.Module(code);
    kernels = WebAssembly.instantiate(module).then((instance) => new KernelMemory(instance));
    await kernels;
  },
  async call(method: Method, args: ArgumentsOf<Method>): Promise<unknown> {
    const result = callKernels(await (kernels as Promise<KernelMemory>), method, args);
    return ArrayBuffer.isView(result) ? transfer(result, [result.buffer]) : result;
  },
};

export type WorkerService = typeof service;

expose(service, (globalThis as unknown as { port: Endpoint }).port);
