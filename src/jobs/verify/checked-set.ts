// Recorded results against a model: the counts, the first mismatches, and which other models would match.

import { type Batch, sliceBatch } from '../../arithmetic/formats/batch.js';
import { formatNames } from '../../arithmetic/formats/formats.js';
import { areNaNs, toHex, type Word } from '../../arithmetic/formats/words.js';
import { namedUnits } from '../../arithmetic/models/catalogue.js';
import type { Unit } from '../../arithmetic/models/model.js';
import { evaluateBatch } from '../../arithmetic/reference/bulk.js';
import { EXAMPLES_KEPT } from '../../data/tally/tally.js';
import { type Example, toRow } from '../../data/vector-row.js';

/** Where a row came from: a line of a file, or an index of an ensemble. */
export interface Origin {
  line?: number;
  index?: number;
}

export interface Alternative {
  model: string;
  /** It also matches the rows, of those kept, that the first model got right. */
  otherRowsToo: boolean;
}

export interface VerifiedSet {
  /** The file, or the ensemble. */
  name: string;
  model: string;
  in: string;
  out: string;
  samples: number;
  mismatches: number;
  /** If there are any, those of the mismatches in which both results are NaN, so that only their bits differ. */
  bothNaN?: number;
  /** `d` is the recorded result and `other` the model's. */
  examples: (Example & Origin)[];
  /** Known models that give the recorded results of the mismatching rows. */
  alternatives: Alternative[];
}

export interface VerifyReport {
  version: 1;
  engine: string;
  samples: number;
  mismatches: number;
  sets: VerifiedSet[];
}

interface KeptRow {
  readonly inputs: Batch;
  /** Hex, so that a recorded word of the wrong format matches nothing. */
  readonly recorded: string;
}

/** Alternatives are tried on this many products of mismatching rows, and as many of matching ones. */
const KEPT_PRODUCTS = 2 ** 13;

const position = ({ line, index }: Origin): number => line ?? index ?? 0;

/** Collects one set's rows in bounded memory. */
export class CheckedSet {
  private samples = 0;
  private mismatches = 0;
  private bothNaN = 0;
  private examples: (Example & Origin)[] = [];
  private readonly kept = { wrong: [] as KeptRow[], right: [] as KeptRow[] };
  private readonly keptProducts = { wrong: 0, right: 0 };
  private readonly name: string;
  readonly unit: Unit;

  constructor(name: string, unit: Unit) {
    this.name = name;
    this.unit = unit;
  }

  /** Counts rows that are known to match without seeing them. */
  addMatching(count: number): void {
    this.samples += count;
  }

  /** Compares one row. `recorded` is a word, or the text of a result that is none. */
  add(batch: Batch, row: number, recorded: Word | string, computed: Word, origin: Origin): void {
    const { name, formats } = this.unit;
    const verdict = recorded === computed ? 'right' : 'wrong';
    const text = (): string => (typeof recorded === 'string' ? recorded : toHex(formats.out, recorded));
    this.samples++;
    if (this.keptProducts[verdict] < KEPT_PRODUCTS) {
      this.kept[verdict].push({ inputs: sliceBatch(batch, row, row + 1), recorded: text() });
      this.keptProducts[verdict] += batch.k;
    }
    if (verdict === 'right') return;
    this.mismatches++;
    if (typeof recorded !== 'string' && areNaNs(formats.out, recorded, computed)) this.bothNaN++;
    if (
      this.examples.length === EXAMPLES_KEPT &&
      position(origin) > position(this.examples[EXAMPLES_KEPT - 1])
    )
      return;
    const own = toRow(name, formats, batch, row, computed);
    this.examples = [...this.examples, { ...own, model: name, d: text(), other: own.d, ...origin }]
      .sort((x, y) => position(x) - position(y))
      .slice(0, EXAMPLES_KEPT);
  }

  private alternatives(): Alternative[] {
    if (this.mismatches === 0) return [];
    const { formats } = this.unit;
    const matches = (unit: Unit, rows: readonly KeptRow[]): boolean =>
      rows.every(({ inputs, recorded }) => toHex(formats.out, evaluateBatch(unit, inputs)[0]) === recorded);
    return namedUnits(formats)
      .filter((unit) => matches(unit, this.kept.wrong))
      .map((unit) => ({ model: unit.name, otherRowsToo: matches(unit, this.kept.right) }));
  }

  finish(): VerifiedSet {
    const { name, unit, samples, mismatches, bothNaN, examples } = this;
    const alternatives = this.alternatives();
    return {
      name,
      model: unit.name,
      ...formatNames(unit.formats),
      samples,
      mismatches,
      ...(bothNaN > 0 && { bothNaN }),
      examples,
      alternatives,
    };
  }
}

export function verifyReport(engine: string, sets: VerifiedSet[]): VerifyReport {
  const total = (key: 'samples' | 'mismatches'): number => sets.reduce((sum, set) => sum + set[key], 0);
  return { version: 1, engine, samples: total('samples'), mismatches: total('mismatches'), sets };
}
