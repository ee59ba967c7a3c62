import type { Batch, Tile } from '../../src/arithmetic/formats/batch.js';
import type { Format } from '../../src/arithmetic/formats/format.js';
import type { Words } from '../../src/arithmetic/formats/words.js';
import type { Unit } from '../../src/arithmetic/models/model.js';
import { isTensorCore } from '../../src/arithmetic/models/model.js';
import { EngineError } from '../../src/base/errors.js';
import type { Range } from '../../src/data/sampling/ensembles.js';
import type { SweepJob, Tally } from '../../src/data/tally/tally.js';
import type { Operands } from '../../src/jobs/gemm/operands.js';
import type { CheckedSchedule } from '../../src/jobs/gemm/schedule.js';

export type EngineName = 'webgpu' | 'wasm' | 'scalar';

/** Row-major: a is rows×k and b is k×cols. */
export interface Binary64Tile {
  readonly rows: number;
  readonly cols: number;
  readonly k: number;
  readonly a: Float64Array;
  readonly b: Float64Array;
}

/** A whole matrix product. D is stored in `format` at the very end. */
export interface Product {
  readonly unit: Unit;
  readonly operands: Operands;
  readonly schedule: CheckedSchedule;
  readonly format: Format;
}

/** Counts scalar products as done. What it throws ends the work. */
export type Advance = (products: number) => Promise<void>;

/**
 * The arithmetic in bulk. An engine gives the reference's bits or throws an EngineError; it redoes a call whose
 * worker or device was lost. No call changes or takes over its arguments.
 */
export interface Engine {
  /** Under `auto` this, the description and the slots change if a kernel does not compile. */
  readonly name: EngineName;
  /** Where the name can change, the engines that have answered calls. */
  readonly answered?: ReadonlySet<EngineName>;
  /** What does the work, for people: an adapter's name, a thread count. */
  readonly description: string;
  /** How many calls to keep in flight for full speed. */
  readonly slots: number;
  /** Each row's d. */
  evaluate(unit: Unit, batch: Batch): Promise<Words>;
  /** AB + C, rows×cols. Keep a, b and c to MAX_TILE_ELEMENTS each. */
  multiply(unit: Unit, tile: Tile): Promise<Words>;
  /** D, from an engine that runs schedules itself. Without this, or if it gives nothing, use `multiply`. */
  multiplyWhole?(product: Product, advance: Advance): Promise<Words | undefined>;
  /** Starts the workers that so many products will need, while the caller prepares them. */
  warmUp?(products: number): Promise<void>;
  /** Under `auto`, the engine for work that a GPU would do more slowly. */
  forSmallWork?(): Promise<Engine>;
  /**
   * Draws, evaluates and reduces a range. Only wasm takes mt19937 and fp64.
   * The range has at most MAX_TALLY_COUNT samples and crosses no multiple of 2^32.
   */
  tally(job: SweepJob, range: Range): Promise<Tally>;
  close(): void;
}

/** The engine ran, but disagreed with the reference. No other engine is tried in its place. */
export class WrongBitsError extends EngineError {}

/** A device could not compile a kernel. It has given no wrong result, so `auto` goes on with another engine. */
export class CompileError extends EngineError {}

/** For a report, once the work is done: the engines that did it, as `wasm` or `wasm+webgpu`. */
export function enginesUsed(engine: Engine): string {
  return [...(engine.answered?.size ? engine.answered : [engine.name])].sort().join('+');
}

/** About how long a scalar product takes, against one of a GPU's model. */
export function costOfProduct({ model }: Unit): number {
  return isTensorCore(model) ? 1 : 32;
}

export const MAX_TILE_ELEMENTS = 2 ** 24;
export const MAX_TALLY_COUNT = 2 ** 30;
