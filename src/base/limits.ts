/** Input past these is refused. docs/command-line.md lists them. */
export const LIMITS = {
  /** Products in one inner product. */
  k: 2 ** 24,
  /** Products in one drawn sample. */
  sampleK: 2 ** 20,
  /** Sample counts, indices and seeds. */
  count: 2 ** 53,
  /** Models that one sweep compares with. */
  against: 32,
  /** Characters in one line of a text file. */
  lineLength: 2 ** 26,
  /** Bytes in a model file, a report or a checkpoint. */
  documentBytes: 2 ** 28,
  /** Elements in one matrix. */
  matrixElements: 2 ** 28,
  threads: 1024,
  shards: 100_000,
} as const;
