// What stands behind each model: what users must know before they trust a result.
import type { Formats } from '../formats/format.js';
import { EARLIER_MODELS, type Gpu, type Path } from './gpus.js';

export const GRADES = {
  captures: 'matches thousands of recorded inner products, all of normally distributed inputs',
  vectors: 'matches single measured vectors',
  statement: 'rests on a published statement alone',
  earlier: 'an earlier published model, known to differ from the hardware',
  definition: 'a reference that is defined, not measured',
} as const;

export interface Evidence {
  grade: keyof typeof GRADES;
  /** What the grade does not cover. */
  notes: string[];
}

const EDGE_CASES =
  'Specials, overflow, signed zero, subnormals and minExponent rest on single measured vectors.';
const ONE_BLOCK = 'No capture is longer than one block.';

function gradeOf(gpu: Gpu, path: Path, { a, out }: Formats): Evidence['grade'] {
  if (path.block === undefined) return 'statement';
  const isNativeNarrow = a.width <= 8 && !path.block.interleave && gpu.architecture !== 'ada';
  if (!isNativeNarrow) return gpu.evidence;
  if (out.name === 'fp16' || gpu.name === 'rtxpro6000') return 'statement';
  return gpu.name === 'b200' ? 'vectors' : gpu.evidence;
}

export function evidenceFor(gpu: Gpu, variant: string | undefined, path: Path, formats: Formats): Evidence {
  if (variant !== undefined && variant in EARLIER_MODELS) return { grade: 'earlier', notes: [] };
  const grade = gradeOf(gpu, path, formats);
  const { a, b, out } = formats;
  const isCaptured = grade === 'captures';
  const hasLongCaptures = a.width === 8 && (gpu.architecture === 'ada' || path.block?.interleave);
  const notes = [
    isCaptured && EDGE_CASES,
    isCaptured && !hasLongCaptures && ONE_BLOCK,
    isCaptured &&
      a.width === 8 &&
      path.instructions.includes('wgmma') &&
      'The wgmma fp8 captures all have c = 0.',
    isCaptured &&
      a.name === 'tf32' &&
      path.block?.blockSize === 8 &&
      'The tf32 captures have k = 4, so they cannot show blocks of 8.',
    a.name !== b.name && 'No capture or vector mixes formats between A and B.',
    out.name === 'fp16' &&
      a.name === 'fp16' &&
      'The exact minExponent for fp16 output is a published statement, and sources differ by one.',
  ];
  return { grade, notes: notes.filter((note) => typeof note === 'string') };
}
