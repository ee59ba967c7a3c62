// All that differs between Node and a browser. `#platform` resolves to node.ts or browser.ts at build time.
import type * as childProcess from 'node:child_process';
import type * as fs from 'node:fs';
import type * as path from 'node:path';
import type { Endpoint } from 'comlink';

export interface WorkerHandle {
  readonly endpoint: Endpoint;
  /** An idle worker must not keep the process alive. */
  keepAlive(keep: boolean): void;
  terminate(): void;
}

export interface AdapterHandle {
  readonly adapter: GPUAdapter;
  /** Dawn frees its instance, under any live device, once this is garbage. */
  readonly instance: GPU;
}

export interface NodeModules {
  readonly fs: typeof fs;
  readonly path: typeof path;
  readonly childProcess: typeof childProcess;
  /** The words that start this installation's command line. */
  readonly program: readonly string[];
}

export interface Platform {
  cores(): number;
  /** Runs a script, given as text, that finds its Comlink endpoint in `globalThis.port`. */
  startWorker(source: string, onDeath: (cause: string) => void): WorkerHandle;
  /** A hardware adapter, else a software one if allowed. Throws an EngineError that says how to get one. */
  requestAdapter(allowSoftware: boolean): Promise<AdapterHandle>;
  /** Whether a path leads somewhere. In a browser none does. */
  exists(path: string): boolean;
  /** Files and processes. A browser throws an InputError that names `purpose`. */
  node(purpose: string): NodeModules;
}

export function isSoftware({ info }: GPUAdapter): boolean {
  const names = `${info.vendor} ${info.architecture} ${info.device} ${info.description}`;
  return info.isFallbackAdapter || /swiftshader|llvmpipe|lavapipe|basic render|\bwarp\b/i.test(names);
}
