// The script of a pool worker. The build bundles it to text.

import { type Endpoint, expose, transfer } from 'comlink';
import type { ArgumentsOf } from './kernels.js';
import { callKernels, type Method } from './kernels.js';
import { KernelMemory } from './memory.js';
import { arraysIn } from './parcels.js';

let kernels: Promise<KernelMemory> | undefined;
let isThread = false;

const service = {
  /** A thread gets the module compiled, so that all share its optimised code. A process gets its bytes. */
  async load(code: WebAssembly.Module | Uint8Array<ArrayBuffer>): Promise<void> {
    isThread = code instanceof WebAssembly.Module;
    const module = code instanceof WebAssembly.Module ? code : new WebAssembly.Module(code);
    kernels = WebAssembly.instantiate(module).then((instance) => new KernelMemory(instance));
    await kernels;
  },
  /** A thread returns the call's parcel. A process was only sent a copy. */
  async call(
    method: Method,
    args: ArgumentsOf<Method>,
  ): Promise<{ result: unknown; returned?: ArrayBuffer }> {
    const result = callKernels(await (kernels as Promise<KernelMemory>), method, args);
    const parcel = arraysIn(args)[0]?.buffer as ArrayBuffer | undefined;
    const own = ArrayBuffer.isView(result) ? (result.buffer as ArrayBuffer) : undefined;
    const returned = isThread && parcel !== own ? parcel : undefined;
    return transfer({ result, returned }, [own ?? [], returned ?? []].flat());
  },
};

export type WorkerService = typeof service;

expose(service, (globalThis as unknown as { port: Endpoint }).port);
