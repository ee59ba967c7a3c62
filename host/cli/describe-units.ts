// The distinct units on one screen.
import { fp8Counterpart } from '../../src/arithmetic/formats/counterpart.js';
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { distinctUnits } from '../../src/arithmetic/models/catalogue.js';
import type { Gpu } from '../../src/arithmetic/models/gpus.js';
import { keptBits, stepLength } from '../../src/arithmetic/models/model.js';
import { findPath, resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { table } from './output.js';

/** Each column's heading, and the input format that stands for it. */
const COLUMNS = { fp16: 'fp16', bf16: 'bf16', tf32: 'tf32', fp8: 'e4m3', 'fp6,4': 'e2m1', fp64: 'fp64' };

function cellOf(gpu: Gpu, input: string): string {
  const formats = resolveFormats(input);
  const fnuz = fp8Counterpart(formats.a);
  const own = [formats, ...(fnuz ? [resolveFormats(fnuz)] : [])].find((each) =>
    findPath(gpu, undefined, each),
  );
  if (own === undefined) return '-';
  const { model } = resolveUnit(gpu.name, own);
  if (model.kind === 'fma') return 'fma';
  return `${stepLength(model)}:${'extraBits' in model ? keptBits(model) : model.kind}`;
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
    "AMD's units add in other ways, and mi300's fp8 is the fnuz kind.",
    'Only b200 and rtxpro6000 take block scales: nvfp4, mxfp4, mxfp6 and mxfp8.',
    'b200 and rtxpro6000 differ in their instructions: see mma.sync with fp8.',
    'Also: exact, fma, custom, and variants such as h100/mma.sync and t4/m8n8k4.',
    'For parameters and evidence, name your card: tcemu models --model "RTX 3090"',
    "The models are Khattak and Mikaitis's (arXiv 2512.07004), for AMD with Graziani.",
  ];
}
