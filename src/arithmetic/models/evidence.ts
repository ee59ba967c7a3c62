// What stands behind each model: what users must know before they trust a result.

import type { Formats } from '../formats/format.js';
import { isFp4Unit } from '../formats/formats.js';
import { type Card, MEASURED_CARDS } from './cards.js';
import { EARLIER_MODELS, type Gpu, isAmd, type Path } from './gpus.js';

/** The best first. */
export const GRADES = {
  captures:
    'matches recorded inner products (for NVIDIA thousands, all of normally distributed inputs; for AMD 219)',
  hashes: 'matches the published hashes of whole outputs',
  vectors: 'matches single measured vectors',
  probes:
    'has no captures: it matches outputs that others report, restated second-hand, and two published models',
  statement: 'rests on a published statement alone',
  inferred: 'has no results of its own: taken from the unit of its family',
  guess: 'is a guess: nothing has been measured or published, and the rule is that of other GPUs',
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
const WGMMA_FP8 =
  "The wgmma fp8 captures are one block with c = 0. Longer products, other c and mixed formats match hashes of an H100's outputs.";
const WIDENING =
  'That fp8 is widened to fp16 first, which shows in mixed formats, is read from machine code.';

const UNMEASURED_ON_AMD = "Signs of zero are unmeasured, and the NaN's bits are assumed from the MI300.";
const AMD_NOTES: Record<string, readonly string[]> = {
  cdna1: ['74 probes stand behind it.', UNMEASURED_ON_AMD],
  cdna2: [
    '57 probes stand behind it.',
    UNMEASURED_ON_AMD,
    'One result is unexplained: for a sum of 8,192 terms, FTTN measured 0 on an MI250X where this model gives 255.875.',
  ],
  cdna3: [
    "AMD's captures from an MI300X number 219 in all formats. The widths 32 and 31, the floor of -126 and the 25 of a dropped c rest on probes.",
  ],
  cdna4: [
    "There are 16 vectors, from an MI350X, of which 10 are finite: none for e3m2, and only a NaN for e2m1. The rule is AMD's own model.",
  ],
};

/** Formats of 8 bits or fewer on the unit that Hopper and Blackwell have for them. */
function isNativeNarrow(gpu: Gpu, path: Path, { a }: Formats): boolean {
  return a.width <= 8 && !path.block?.interleave && gpu.architecture !== 'ada';
}

function gradeOf(gpu: Gpu, path: Path, formats: Formats): Evidence['grade'] {
  const { a, b, out } = formats;
  if (path.block === undefined) return 'statement';
  if (!isNativeNarrow(gpu, path, formats)) return gpu.evidence;
  if (out.name === 'fp16') return 'statement';
  if (gpu.name === 'rtxpro6000') return Math.min(a.width, b.width) > 4 ? 'hashes' : 'vectors';
  if (gpu.name === 'h100' && a.name !== b.name) return 'hashes';
  return gpu.name === 'b200' ? 'vectors' : gpu.evidence;
}

function sparseGrade({ name, architecture }: Gpu, { a, scaleKind }: Formats): Evidence['grade'] {
  if (name === 'b200') return 'statement';
  if (name === 'rtxpro6000' && a.width <= 8) return scaleKind && a.name === 'e4m3' ? 'hashes' : 'statement';
  // The one card with sparse results is an A10G, which has the capability of these two.
  return architecture === 'ampere' && (name === 'a40' || name === 'a2') ? 'inferred' : 'guess';
}

function scaledOrSparseEvidence(gpu: Gpu, formats: Formats): Evidence {
  const { sparse, scaleKind } = formats;
  const grade = sparse ? sparseGrade(gpu, formats) : gpu.name === 'b200' ? 'vectors' : 'hashes';
  const notes = [
    grade === 'inferred' && 'The sparse rule matches 480 vectors from an A10G.',
    grade === 'guess' && 'The sparse rule is measured on an A10G, and for scaled e4m3 on an RTX PRO 6000.',
    sparse &&
      gpu.name === 'b200' &&
      'Its five sparse vectors are exact sums, which show the positions but no rounding.',
    scaleKind === 'mxf8f6f4' && 'No result fixes minExponent, and sources differ on whether there is one.',
    isFp4Unit(formats) && 'minExponent, and a NaN scale beside an infinite c, rest on published statements.',
    isFp4Unit(formats) &&
      gpu.name === 'b200' &&
      "Its vectors are too few to fix the 35 kept bits, which are the RTX 5070 Ti's.",
  ];
  return { grade, notes: notes.filter((note) => typeof note === 'string') };
}

export function evidenceFor(gpu: Gpu, variant: string | undefined, path: Path, formats: Formats): Evidence {
  if (variant !== undefined && variant in EARLIER_MODELS) return { grade: 'earlier', notes: [] };
  if (isAmd(gpu)) return { grade: gpu.evidence, notes: [...AMD_NOTES[gpu.architecture]] };
  if (formats.scaleKind || formats.sparse) return scaledOrSparseEvidence(gpu, formats);
  const grade = gradeOf(gpu, path, formats);
  const { a, b, out } = formats;
  const isCaptured = grade === 'captures';
  const isMixed = a.name !== b.name;
  const notes = [
    isCaptured && EDGE_CASES,
    isCaptured && a.width > 8 && ONE_BLOCK,
    isCaptured && isNativeNarrow(gpu, path, formats) && WGMMA_FP8,
    isCaptured &&
      a.name === 'tf32' &&
      path.block?.blockSize === 8 &&
      'The tf32 captures have k = 4, so they cannot show blocks of 8.',
    isMixed && grade !== 'hashes' && 'No capture or vector of this GPU mixes formats between A and B.',
    isMixed && path.block?.widenInputs && WIDENING,
    out.name === 'fp16' &&
      a.name === 'fp16' &&
      'The exact minExponent for fp16 output is a published statement, and sources differ by one.',
  ];
  return { grade, notes: notes.filter((note) => typeof note === 'string') };
}

/** A card does not inherit the grade of the GPU whose unit it shares. */
export function cardEvidence(card: Card, gpu: Gpu, shared: Evidence, formats: Formats): Evidence {
  const { a, out, sparse, scaleKind } = formats;
  if (shared.grade === 'earlier' || shared.grade === 'guess') return shared;
  if ((sparse || scaleKind) && card.isUnmeasured) {
    return {
      grade: 'guess',
      notes: [`Nothing is known of these instructions on ${card.family}.`],
    };
  }
  const own = sparse && card.name !== 'a10g' ? undefined : MEASURED_CARDS[card.name];
  if (own && scaleKind) return { ...shared, grade: own.grade };
  const isHashed = own?.inputs.includes(a.name) && out.name === 'fp32';
  if (own && (own.grade === 'vectors' || isHashed)) {
    const note = `The results of the ${card.name} are in ${own.inputs.join(', ')} only.`;
    return { grade: own.grade, notes: own.inputs.includes(a.name) ? [] : [note] };
  }
  const reason = card.isUnmeasured
    ? `Nothing has been measured on any card of ${card.family}. It is taken to have the unit of the ${gpu.name}.`
    : `The ${card.name} is taken to have the unit of the ${gpu.name}, as both are of ${card.family}.${isAmd(gpu) ? '' : ' Every card tried so far has the arithmetic of its family.'}`;
  return { grade: 'inferred', notes: [reason, `The ${gpu.name}'s own model ${GRADES[shared.grade]}.`] };
}
