// The distinct units on one screen.
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { distinctUnits } from '../../src/arithmetic/models/catalogue.js';
import type { Gpu } from '../../src/arithmetic/models/gpus.js';
import { findPath } from '../../src/arithmetic/models/resolve.js';
import { table } from './output.js';

/** Each column's heading, and the input format that stands for it. */
const COLUMNS = { fp16: 'fp16', bf16: 'bf16', tf32: 'tf32', fp8: 'e4m3', 'fp6,4': 'e2m1', fp64: 'fp64' };

function cellOf(gpu: Gpu, input: string): string {
  const path = findPath(gpu, undefined, resolveFormats(input));
  if (path === undefined) return '-';
  return path.block ? `${path.block.blockSize}:${23 + path.block.extraBits}` : 'fma';
}

export function describeUnits(): string[] {
  const rows = distinctUnits().map(({ gpu, cards }) => [
    gpu.name,
    cards,
    ...Object.values(COLUMNS).map((input) => cellOf(gpu, input)),
  ]);
  return [
    ...table([['unit', 'cards', ...Object.keys(COLUMNS)], ...rows], 'llrrrrrr'),
    '',
    '16:25 adds 16 products at a time, and keeps 25 bits below the top exponent.',
    'Only b200 and rtxpro6000 take block scales: nvfp4, mxfp4, mxfp6 and mxfp8.',
    'b200 and rtxpro6000 differ in their instructions: see mma.sync with fp8.',
    'Also: exact, fma, custom, and variants such as h100/mma.sync and t4/m8n8k4.',
    'For parameters and evidence, name your card: tcemu models --model "RTX 3090"',
    'The models are those of Khattak and Mikaitis (arXiv 2512.07004).',
  ];
}
