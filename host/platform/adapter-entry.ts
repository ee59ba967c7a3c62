// Apart from adapters.ts, so that the package's types need none of WebGPU's.

export interface AdapterEntry {
  /** What the option `adapter` takes, as it does any part of the name. */
  number: number;
  name: string;
  /** It runs on the CPU, so `auto` passes it by. Null if the adapter does not say, and `auto` does the same. */
  software: boolean | null;
}
