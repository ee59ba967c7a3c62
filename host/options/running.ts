// The options of long work: where it runs, how it is stopped, and who hears of its progress.

export interface EngineOptions {
  /** auto (the default), webgpu, wasm or scalar. A named engine runs or fails. */
  engine?: string;
  /** Workers for wasm. Default: one for each core. */
  threads?: number;
  signal?: AbortSignal;
}

export interface Progress {
  done: number;
  total: number;
  seconds: number;
}

export interface ProgressOptions {
  onProgress?: (progress: Progress) => void;
}
