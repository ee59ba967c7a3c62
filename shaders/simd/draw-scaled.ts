// Draws one chunk of a strip in a block-scaled format. src/data/sampling/scaled.ts and edges.ts are the definition.
import { multiply } from './codec';
import { drawRandomWords, drawSums, drawTameProducts, hasTameBytes } from './draw-codes';
import { drawEdgeScales } from './edge-scales';
import { drawEdgeOperands } from './edges';
import { sumsIn, sumWords } from './fp4';
import {
  BITS,
  EXACT,
  FP4,
  formatA,
  formatB,
  Model,
  NORMAL,
  Sampling,
  SLOT_BYTES,
  scaling,
  UNIFORM,
  WORDS_BYTES,
} from './layout';
import { quantiseNormal } from './normal';
import { operandsOf } from './operands';
import { CHUNK_LENGTH, nextWords } from './random';
import { isScaled, scaledWords } from './scales';

const WORDS_A = memory.data(CHUNK_LENGTH * WORDS_BYTES, 16);
const WORDS_B = memory.data(CHUNK_LENGTH * WORDS_BYTES, 16);
const OPERANDS_B = memory.data(CHUNK_LENGTH * SLOT_BYTES, 16);
const EDGE_SCALES = memory.data(2 * WORDS_BYTES, 16);
const EDGE_WORDS = memory.data(3 * CHUNK_LENGTH * WORDS_BYTES, 16);

/** Whether a model's slots are sums of 16. A sample's groups are whole, so `exact` can share the fp4 unit's. */
// @inline
export function drawsSums(model: Model): bool {
  const isFp4 = isScaled(formatA) && formatA.width === 4 && formatB.width === 4;
  return isFp4 && (model.kind === FP4 || model.kind === EXACT);
}

/** The slots that are drawn for k products. */
export function drawnSlots(model: Model, k: i32): i32 {
  return drawsSums(model) ? sumsIn(k) : k;
}

function drawEdgeGroup(first: i32, count: i32, wordsA: usize, wordsB: usize): void {
  nextWords(1, EDGE_SCALES);
  drawEdgeScales(EDGE_SCALES, first);
  nextWords(3 * count, EDGE_WORDS);
  drawEdgeOperands(EDGE_WORDS, first, count);
  for (let i = 0; i < 2 * count; i++) {
    const scales = EDGE_SCALES + 16 * (i & 1);
    const elements = EDGE_WORDS + (i >> 1) * 3 * WORDS_BYTES + 16 * (i & 1);
    v128.store(wordsA + 16 * i, scaledWords(v128.load(elements), v128.load(scales)));
    v128.store(
      wordsB + 16 * i,
      scaledWords(v128.load(elements, WORDS_BYTES), v128.load(scales, WORDS_BYTES)),
    );
  }
}

function drawWords(sampling: Sampling, first: i32, count: i32): void {
  const distribution = sampling.distribution;
  if (distribution === UNIFORM || distribution === BITS) {
    drawRandomWords(distribution === UNIFORM, count, WORDS_A, WORDS_B);
    return;
  }
  for (let slot = 0; slot < count; slot += scaling.group) {
    const wordsA = WORDS_A + slot * WORDS_BYTES;
    const wordsB = WORDS_B + slot * WORDS_BYTES;
    if (distribution === NORMAL) {
      nextWords(scaling.group, wordsA);
      nextWords(scaling.group, wordsB);
      quantiseNormal(formatA, sampling.table, wordsA);
      quantiseNormal(formatB, sampling.table, wordsB);
    } else {
      drawEdgeGroup(first + slot, min(count - slot, scaling.group), wordsA, wordsB);
    }
  }
}

/** Fills the slots of `count` products from `first`, out of the open stream. `terms` is the strip's first slot. */
export function drawScaledChunk(
  sampling: Sampling,
  model: Model,
  first: i32,
  count: i32,
  terms: usize,
): void {
  const slots = terms + drawnSlots(model, first) * SLOT_BYTES;
  const distribution = sampling.distribution;
  if (drawsSums(model) && (distribution === UNIFORM || distribution === BITS)) {
    drawSums(distribution === UNIFORM, count, slots);
  } else if (drawsSums(model)) {
    drawWords(sampling, first, count);
    sumWords(WORDS_A, WORDS_B, count, slots);
  } else if (hasTameBytes(sampling) && !model.flushesInputs && !model.widensInputs) {
    drawTameProducts(count, slots);
  } else {
    drawWords(sampling, first, count);
    operandsOf(model, formatA, WORDS_A, count, slots);
    operandsOf(model, formatB, WORDS_B, count, OPERANDS_B);
    multiply(slots, OPERANDS_B, count);
  }
}
