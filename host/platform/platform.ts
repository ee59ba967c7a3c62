// All that differs between Node and a browser. `#platform` resolves to node.ts or browser.ts at build time.
import type * as childProcess from 'node:child_process';
import type * as fs from 'node:fs';
import type * as path from 'node:path';
import type { Endpoint } from 'comlink';
import type { AdapterEntry } from './adapter-entry.js';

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

/** In bytes. Infinity where `ulimit -v` is not set. */
export interface AddressSpace {
  readonly limit: number;
  readonly free: number;
}

/** The address space of one thread that runs wasm: 10 GiB around its memory, and its own heap and code. */
export const WASM_RESERVATION = 11 * 2 ** 30;

export interface NodeModules {
  readonly process: Pick<NodeJS.Process, 'env' | 'platform'>;
  readonly fs: typeof fs;
  readonly path: typeof path;
  readonly childProcess: typeof childProcess;
  /** The words that start this installation's command line. */
  readonly program: readonly string[];
}

export interface Platform {
  cores(): number;
  /** The runtime and the system, for a bug report. */
  describe(): string;
  /** Runs a script, given as text, that finds its Comlink endpoint in `globalThis.port`. */
  startWorker(source: string, onDeath: (cause: string) => void): WorkerHandle;
  /** The same in a process of its own, where there are processes. Messages are copied, and can hold no module. */
  startProcess?: Platform['startWorker'];
  addressSpace(): AddressSpace;
  /** Throws an EngineError if WebGPU cannot be asked. */
  listAdapters(): Promise<AdapterEntry[]>;
  /**
   * The chosen adapter; with no choice a hardware one, else a software one if allowed.
   * Throws an EngineError that says how to get one, or an InputError for a choice that fits none.
   */
  requestAdapter(allowSoftware: boolean, choice?: string): Promise<AdapterHandle>;
  /** Whether a path leads somewhere. In a browser none does. */
  exists(path: string): boolean;
  /** Files and processes. A browser throws an InputError that names `purpose`. */
  node(purpose: string): NodeModules;
}

export const isSoftwareName = (name: string): boolean =>
  /swiftshader|llvmpipe|lavapipe|basic render|\bwarp\b/i.test(name);

/** Older browsers give no `info`. */
export function isSoftware({ info }: GPUAdapter): boolean {
  if (!info) return false;
  return (
    info.isFallbackAdapter ||
    isSoftwareName(`${info.vendor} ${info.architecture} ${info.device} ${info.description}`)
  );
}
