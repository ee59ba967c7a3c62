// The worker: all that the page asks of the library. No other part of the page runs any of it.

import { expose, transfer } from 'comlink';
import * as tcemu from 'tcemu';
import { valuesOf } from '../kit/formats.js';
import { type Settings, splitList } from '../kit/link.js';
import { EXAMPLE_FORMAT } from '../kit/match-examples.js';
import { exampleMatrices } from './match-examples.js';
import { type Matched, matchFiles } from './match-files.js';
import { type MatrixFiles, type NamedFile, readOperands, scheduleOf } from './operands.js';
import { countOf, formatsOf, numberOf, switchOf } from './typed.js';

type Engine = string | undefined;
type Listener<Value> = (value: Value) => unknown;

export interface Product {
  report: tcemu.GemmReport;
  notes: string[];
  /** The top left corner of D, or of the first few matrices of a stack. */
  corners: number[][][];
}

const PROGRESS_EVERY_MS = 100;
const CORNER = 6;
const MATRICES_SHOWN = 3;

/** Passes on no more progress than the page can draw. It goes by another channel than the result, so the last is awaited. */
async function reporting<P, Result>(
  listener: Listener<P>,
  work: (onProgress: Listener<P>) => Promise<Result>,
): Promise<Result> {
  let due = 0;
  let last: P | undefined;
  const result = await work((progress) => {
    last = progress;
    if (performance.now() < due) return;
    due = performance.now() + PROGRESS_EVERY_MS;
    listener(progress);
  });
  if (last !== undefined) await listener(last);
  return result;
}

function samplingOf(given: Settings): Pick<tcemu.SweepOptions, 'ensemble' | 'samples' | 'seed' | 'k'> {
  return {
    ensemble: given.ensemble || undefined,
    samples: countOf('Samples', given.samples),
    seed: countOf('Seed', given.seed),
    k: countOf('Products', given.k),
  };
}

function boundsOf(given: Settings): tcemu.SweepOptions['bounds'] {
  const names = ['a', 'b', 'c'].filter((name) => given[`bound-${name}`]);
  const bounds = names.map((name) => [name, numberOf(`Bound on ${name}`, given[`bound-${name}`])]);
  return bounds.length > 0 ? Object.fromEntries(bounds) : undefined;
}

function cornersOf({ rows, cols, data }: tcemu.GemmResult): number[][][] {
  return Array.from({ length: Math.min(data.length / (rows * cols), MATRICES_SHOWN) }, (_, item) =>
    Array.from({ length: Math.min(rows, CORNER) }, (_, row) => {
      const start = (item * rows + row) * cols;
      return [...data.subarray(start, start + Math.min(cols, CORNER))];
    }),
  );
}

/** The last product stays here until it is downloaded, since it may be large. */
let product: tcemu.GemmResult | undefined;

/** Why `auto` has fallen back since the page last asked. */
const fallbacks = new Set<string>();
const onFallback = (reason: string): void => void fallbacks.add(reason);

const service = {
  takeFallbacks(): string[] {
    const reasons = [...fallbacks];
    fallbacks.clear();
    return reasons;
  },

  /** Every named model on every format, dense and sparse. */
  catalogue(): tcemu.ModelsReport {
    const dense = tcemu.models();
    return { ...dense, models: [...dense.models, ...tcemu.models({ sparse: true }).models] };
  },

  models: (given: Settings): tcemu.ModelsReport =>
    tcemu.models({ ...formatsOf(given), model: given.model || undefined }),

  explain(given: Settings): tcemu.Explanation {
    const [scaleA, scaleB] = [given['scale-a'], given['scale-b']].map((text) =>
      text ? valuesOf(text) : undefined,
    );
    return tcemu.explain(valuesOf(given.a), valuesOf(given.b), given.c || '0', {
      model: given.model,
      against: given.against || undefined,
      ...formatsOf(given),
      inputRounding: given['input-rounding'] || undefined,
      scaleA,
      scaleB,
      scaleRule: given['scale-rule'] || undefined,
      kept: given.kept?.replace(/\s/g, '') || undefined,
    });
  },

  multiwordFigures: tcemu.multiwordFigures,

  decimals(words: string[], format: string): string[] {
    const { bits } = tcemu.toBits(
      words.map((hex) => `0x${hex}`),
      format,
    );
    return Array.from(tcemu.fromBits(bits, format), String);
  },

  sweep(
    given: Settings,
    engine: Engine,
    listener: Listener<tcemu.SweepProgress>,
  ): Promise<tcemu.SweepReport> {
    const options = {
      model: given.model,
      against: splitList(given.against),
      ...formatsOf(given),
      ...samplingOf(given),
      start: countOf('First index', given.start ?? ''),
      generator: given.generator || undefined,
      bounds: boundsOf(given),
      engine,
      onFallback,
    };
    return reporting(listener, (onProgress) => tcemu.sweep({ ...options, onProgress }));
  },

  hunt(
    given: Settings,
    engine: Engine,
    listener: Listener<tcemu.Progress> = () => undefined,
  ): Promise<tcemu.HuntReport> {
    const { model, against } = given;
    const options = { model, against, ...formatsOf(given), ...samplingOf(given), engine, onFallback };
    return reporting(listener, (onProgress) => tcemu.hunt({ ...options, onProgress }));
  },

  checkEngine(engine: Engine, listener: Listener<tcemu.Progress>): Promise<tcemu.CheckReport> {
    return reporting(listener, (onProgress) => tcemu.checkEngine({ engine, onProgress }));
  },

  verify(
    files: NamedFile[],
    model: string,
    engine: Engine,
    listener: Listener<tcemu.Progress>,
  ): Promise<tcemu.VerifyReport> {
    const sources = files.map(({ name, file }) => ({ name, stream: () => file.stream() }));
    return reporting(listener, (onProgress) =>
      tcemu.verify(sources, { model: model || undefined, engine, onFallback, onProgress }),
    );
  },

  async gemm(
    files: MatrixFiles,
    given: Settings,
    engine: Engine,
    listener: Listener<tcemu.Progress>,
  ): Promise<Product> {
    const { a, b, options, notes } = await readOperands(files, given);
    const own = { model: given.model, against: splitList(given.against), example: true, engine, onFallback };
    product = await reporting(listener, (onProgress) => tcemu.gemm(a, b, { ...options, ...own, onProgress }));
    return { report: product.report, notes, corners: cornersOf(product) };
  },

  productBytes(name: string): Uint8Array<ArrayBuffer> {
    const result = product as tcemu.GemmResult;
    const bytes = tcemu.matrixBytes(name, result, { format: result.report.store });
    return transfer(bytes, [bytes.buffer]);
  },

  match(
    files: MatrixFiles,
    given: Settings,
    engine: Engine,
    listener: Listener<tcemu.Progress>,
  ): Promise<Matched> {
    return reporting(listener, (onProgress) => matchFiles(files, given, { engine, onFallback, onProgress }));
  },

  /** The search is told only the input format. `files` are the matrices, for the command line. */
  async matchExample(
    given: Settings,
    engine: Engine,
    listener: Listener<tcemu.Progress>,
  ): Promise<Matched & { files: Record<string, Uint8Array<ArrayBuffer>> }> {
    const matrices = await exampleMatrices(given.example, countOf('Seed', given.seed));
    const report = await reporting(listener, (onProgress) =>
      tcemu.match(matrices.A, matrices.B, matrices.D, { in: EXAMPLE_FORMAT, engine, onFallback, onProgress }),
    );
    const files = Object.entries(matrices).map(([name, matrix]) => [
      `${name}.npy`,
      tcemu.matrixBytes(`${name}.npy`, matrix),
    ]);
    return { report, notes: [], files: Object.fromEntries(files) };
  },

  async multiword(
    given: Settings,
    engine: Engine,
    listener: Listener<tcemu.Progress>,
    onCurve: Listener<tcemu.MultiwordCurve>,
  ): Promise<tcemu.MultiwordReport> {
    const own = (): tcemu.MultiwordOptions => ({
      ...scheduleOf(given),
      model: splitList(given.model),
      in: given.in,
      words:
        given.words === ''
          ? undefined
          : given.words
              .trim()
              .split(/\s*,\s*|(?<=\d)\s+(?=\d)/)
              .map((text) => countOf('Words', text) ?? 0),
      split: given.split || undefined,
      seed: countOf('Seed', given.seed),
    });
    let lastPoint: unknown;
    const options: tcemu.MultiwordOptions = {
      ...(switchOf('paper', given.paper) ? { paper: true } : own()),
      maxN: countOf('Largest n', given['max-n']),
      engine,
      onFallback,
      onPoint({ n, error, ...names }) {
        lastPoint = onCurve({ ...names, points: [{ n, error }] });
      },
    };
    const report = await reporting(listener, (onProgress) => tcemu.multiword({ ...options, onProgress }));
    await lastPoint;
    return report;
  },
};

export type Service = typeof service;

expose(service);
