// The options of long work: where it runs, how it is stopped, and who hears of its progress.

export interface EngineOptions {
  /** auto (the default), webgpu, wasm or scalar. A named engine runs or fails. */
  engine?: string;
  /** The adapter for webgpu: its number in `adapters()`, or a part of its name. Default: the fastest GPU. */
  adapter?: number | string;
  /** Hears why `auto` could not use a faster engine. Default: console.warn, once for each reason. */
  onFallback?: (reason: string) => void;
  /** Workers for wasm. Default: one for each core. */
  threads?: number;
  signal?: AbortSignal;
}

/** The engine options alone, for a job that starts other jobs. */
export function engineOptionsOf({
  engine,
  adapter,
  threads,
  signal,
  onFallback,
}: EngineOptions): EngineOptions {
  return { engine, adapter, threads, signal, onFallback };
}

export interface Progress {
  done: number;
  total: number;
  seconds: number;
}

export interface ProgressOptions {
  onProgress?: (progress: Progress) => void;
}
