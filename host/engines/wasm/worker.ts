// The script of a pool worker. The build bundles it to text.
import { type Endpoint, expose, transfer } from 'comlink';
import { callKernels, Kernels, type Method } from './kernels.js';

let kernels: Promise<Kernels> | undefined;

const service = {
  /** The module comes compiled, so that all threads share its optimised code. */
  load(module: WebAssembly.Module): void {
    kernels = WebAssembly.instantiate(module).then((instance) => new Kernels(instance));
  },
  async call(method: Method, args: Parameters<Kernels[Method]>): Promise<unknown> {
    const result = callKernels(await (kernels as Promise<Kernels>), method, args);
    return ArrayBuffer.isView(result) ? transfer(result, [result.buffer]) : result;
  },
};

export type WorkerService = typeof service;

expose(service, (globalThis as unknown as { port: Endpoint }).port);
