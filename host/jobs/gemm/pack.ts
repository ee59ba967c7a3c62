// Operands rounded in SIMD, for every engine but the scalar one. src/data/matrix/pack.ts is the definition.
import type { Formats } from '../../../src/arithmetic/formats/format.js';
import { quantise } from '../../../src/arithmetic/formats/quantise.js';
import { allocateWords, decode } from '../../../src/arithmetic/formats/words.js';
import { putRegion, type Region, valuesOf } from '../../../src/data/matrix/matrix.js';
import { pack, scaleRegion, type WordMatrix, wordsInPlace } from '../../../src/data/matrix/pack.js';
import { type Piece, pieceOfValues, pieceReader, storedShape } from '../../../src/data/matrix/piece.js';
import { regionShape, storedRegionsOf } from '../../../src/data/matrix/regions.js';
import {
  blame,
  type PackedOperands,
  type Packing,
  type Preparation,
  planPacking,
} from '../../../src/jobs/gemm/operands.js';
import type { Problem } from '../../../src/jobs/gemm/problem.js';
import { withSimd } from '../../engines/binary64.js';
import type { RoundedPiece } from '../../engines/wasm/conversions.js';
import type { WasmEngine } from '../../engines/wasm/engine.js';
import type { Pacer } from '../../pacing/pacer.js';
import type { Multiplier } from './multiplier.js';

/** Fewer elements are not worth a call. */
export const LEAST_ELEMENTS = 2 ** 8;
/** A piece and its words stay in the second-level cache. */
const PIECE_ELEMENTS = 2 ** 16;

function suitsSimd({ view, format, scale }: Packing): boolean {
  if (view.rows * view.cols < LEAST_ELEMENTS || format.width === 64) return false;
  return scale !== 1 || wordsInPlace(view, format) === undefined;
}

function roundLeftOut(
  { format, rounding, counts }: Packing,
  piece: Piece,
  { words, leftOut }: RoundedPiece,
): void {
  const { cols } = storedShape(piece);
  const values = Float64Array.from(leftOut, (place) => {
    const element = piece.data[Math.floor(place / cols) * piece.stride + (place % cols)];
    return piece.format ? decode(piece.format, element) : (element as number);
  });
  const rest = quantise(format, values, rounding);
  for (const [i, place] of leftOut.entries())
    words[piece.byColumns ? (place % cols) * piece.cols + Math.floor(place / cols) : place] = rest.words[i];
  counts.rounded += rest.counts.rounded;
  counts.overflowed += rest.counts.overflowed;
}

async function packInSimd(engine: WasmEngine, pacer: Pacer, packing: Packing): Promise<WordMatrix> {
  const { view, format, rounding, scale, counts } = packing;
  const { rows, cols } = view;
  const packed = { rows, cols, format, data: allocateWords(format, rows * cols) };
  const width = Math.min(cols, PIECE_ELEMENTS);
  const shape = view.byColumns
    ? regionShape(view, PIECE_ELEMENTS)
    : { rows: Math.min(rows, Math.floor(PIECE_ELEMENTS / width)), cols: width };
  const words = allocateWords(format, shape.rows * shape.cols);
  const values = scale === 1 ? undefined : new Float64Array(words.length);
  const scaledPiece = (region: Region): Piece => {
    const scaled = valuesOf(view, region, values);
    scaleRegion(scaled, scale, format, counts);
    return pieceOfValues(region, scaled);
  };
  const pieceAt = scale === 1 ? pieceReader(view) : scaledPiece;
  for (const region of storedRegionsOf(view, shape)) {
    const piece = pieceAt(region);
    const space = words.subarray(0, region.rows * region.cols);
    const result = await engine.call(0, 'roundPiece', piece, { format, rounding, space });
    counts.total += space.length;
    counts.rounded += result.rounded;
    counts.zeroed += result.zeroed;
    if (result.leftOut.length > 0) roundLeftOut(packing, piece, result);
    putRegion(packed, region, result.words);
    await pacer.breathe();
  }
  return packed;
}

/** `packOperands`, with the same words, counts and refusals. */
export async function packOperandsQuickly(
  multiplier: Multiplier,
  problems: readonly Problem[],
  formats: Formats,
  preparation: Preparation,
): Promise<PackedOperands> {
  const { packings, assemble } = planPacking(problems, formats, preparation);
  const packed: WordMatrix[] = [];
  for (const packing of packings) {
    const { view, format, rounding, scale, counts } = packing;
    try {
      const quick = suitsSimd(packing)
        ? await withSimd(multiplier.options, (engine) => packInSimd(engine, multiplier.pacer, packing))
        : undefined;
      packed.push(quick ?? (await multiplier.finish(pack(view, format, rounding, scale, counts))));
    } catch (error) {
      throw blame(packing, error);
    }
  }
  return assemble(packed);
}
