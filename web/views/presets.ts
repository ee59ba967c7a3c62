// Worked examples, most beside a model that gives another result. The paper is Khattak and Mikaitis, arXiv 2512.07004.
import { FORMAT_SETTINGS } from '../kit/formats.js';
import type { Settings } from '../kit/link.js';
import { unset } from '../kit/schedule.js';

export interface Preset {
  title: string;
  group: string;
  settings: Settings;
}

export const SCALED_AND_SPARSE_SETTINGS = [...FORMAT_SETTINGS, 'scale-a', 'scale-b', 'scale-rule', 'kept'];

/** Each product is written `a × b`. */
function preset(title: string, [model, against, input]: string[], products: string[], c = '0'): Preset {
  const factors = (side: number): string => products.map((product) => product.split(' × ')[side]).join(', ');
  const settings = { model, against, in: input, out: 'fp32', a: factors(0), b: factors(1), c };
  return { title, group: 'From the paper', settings: { ...settings, ...unset(SCALED_AND_SPARSE_SETTINGS) } };
}

function beyondPaper({ title, settings }: Preset, more: Settings): Preset {
  return { title, group: 'Block scales and sparsity', settings: { ...settings, ...more } };
}

const onAmd = (example: Preset): Preset => ({ ...example, group: 'AMD’s matrix cores' });

const twice = (product: string): string[] => [product, product];
const ZERO = '0 × 0';

const PAPER = [
  preset(
    'A100 keeps one extra bit',
    ['a100', 'v100', 'fp16'],
    ['1.5 × 1.5', '2^-11 × 2^-12', ...twice('2^-12 × 2^-12')],
  ),
  preset(
    'H100 keeps two extra bits',
    ['h100', 'a100', 'fp16'],
    ['1.5 × 1.5', '1.75*2^-11 × 2^-12', '2^-12 × 2^-13'],
  ),
  preset(
    'V100: 1.5 × 1.5 is not normalised',
    ['v100', 'v100/gnft', 'fp16'],
    ['1.5 × 1.5', ...twice('2^-11 × 2^-12')],
  ),
  preset('V100: 1 × 2.25 aligns higher', ['v100', 'a100', 'fp16'], ['1 × 2.25', ...twice('2^-11 × 2^-12')]),
  preset('V100: c is normalised', ['v100', 'a100', 'fp16'], [ZERO, ...twice('2^-11 × 2^-12')], '2.25'),
  preset(
    'A100: 2^-156 survives the floor',
    ['a100', 'a100,minExponent=-131', 'bf16'],
    ['63*2^-80 × 2^-75', ...twice('2^-78 × 2^-78')],
  ),
  preset(
    'A100: 2^-157 does not',
    ['a100', 'h100', 'bf16'],
    ['63*2^-80 × 2^-75', '2^-78 × 2^-78', ...twice('2^-78 × 2^-79')],
  ),
  preset(
    'H100: 2^-158 survives the floor',
    ['h100', 'a100', 'bf16'],
    ['127*2^-81 × 2^-75', '2^-78 × 2^-79', ...twice('2^-79 × 2^-79')],
  ),
  preset(
    'H100: 2^-159 does not',
    ['h100', 'h100,minExponent=none', 'bf16'],
    ['127*2^-81 × 2^-75', '3*2^-79 × 2^-79', ...twice('2^-79 × 2^-80')],
  ),
  preset(
    'A100: a subnormal c aligns at −126',
    ['a100', 'h100', 'bf16'],
    ['2^-75 × 2^-75', ...twice('2^-75 × 2^-76')],
    '2^-127',
  ),
  preset(
    'H100: a subnormal c aligns at −126',
    ['h100', '', 'bf16'],
    ['2^-75 × 2^-76', ...twice('2^-76 × 2^-76')],
    '2^-127',
  ),
  preset(
    'L40S: fp8 keeps 13 fraction bits',
    ['l40s', 'l40s,extraBits=-11', 'e4m3'],
    ['1 × 1', ...twice('2^-6 × 2^-7')],
  ),
  preset('L40S: c is aligned with fp8 products', ['l40s', 'b200', 'e4m3'], twice('2^-7 × 2^-7'), '1'),
  preset(
    'H100 mma.sync: p3 is in the second group',
    ['h100/mma.sync', 'b200', 'e5m2'],
    ['1 × 1', ...twice('2^-12 × 2^-12')],
  ),
  preset(
    'H100 mma.sync: p5 is in the first group',
    ['h100/mma.sync', 'h100', 'e5m2'],
    ['1 × 1', '2^-12 × 2^-12', ZERO, ZERO, '2^-12 × 2^-12'],
  ),
];

const BIG_SCALES = { 'scale-a': '448', 'scale-b': '448' };
const SPARSE = { sparse: 'true' };
/** Dense, its last product is in a second block of 8. Sparse, all three share one. */
const FAR_APART = ['1 × 1', '-1 × 1', ...Array<string>(6).fill(ZERO), '2^-13 × 2^-13', ZERO, ZERO, ZERO];
const SMALL_BESIDE_LARGE = ['6 × 6', '-6 × 6', '0.5 × 0.5'];
const SMALL_C = '0x1.000002p-1';

const AMD = [
  preset(
    'MI100 adds a block exactly',
    ['mi100', 'mi250', 'fp16'],
    ['1 × 1', ZERO, '3*2^-12 × 2^-12'],
    '3*2^-24',
  ),
  preset('MI250 flushes a subnormal input', ['mi250', 'a100', 'fp16'], ['1 × 1', '2^-15 × 1024']),
  preset('MI300 cuts a negative c toward −Inf', ['mi300', 'h100', 'fp16'], ['1 × 1'], '-2^-30'),
  preset('MI300’s fp8 ends at 240, H100’s at 448', ['h100', 'mi300', 'e4m3'], ['288 × 1', '1.5 × 3']),
];

export const PRESETS: readonly Preset[] = [
  ...PAPER,
  beyondPaper(
    preset(
      'NVFP4: a sum that cancels sets the top exponent',
      ['b200', 'exact', 'nvfp4'],
      ['6 × 4', '-6 × 4'],
      '0x1.234p-12',
    ),
    BIG_SCALES,
  ),
  beyondPaper(
    preset('NVFP4: a sum of zeros does not', ['b200', 'exact', 'nvfp4'], twice('0 × 4'), '0x1.234p-12'),
    BIG_SCALES,
  ),
  beyondPaper(
    preset(
      'MXFP4: the fp4 unit adds 16 products exactly',
      ['b200', 'exact', 'mxfp4'],
      SMALL_BESIDE_LARGE,
      SMALL_C,
    ),
    {
      'scale-a': '1',
      'scale-b': '1',
    },
  ),
  beyondPaper(
    preset(
      'MXFP4: the fp8 unit aligns each product',
      ['b200', 'exact', 'mxfp4'],
      SMALL_BESIDE_LARGE,
      SMALL_C,
    ),
    {
      'scale-a': '1',
      'scale-b': '1',
      'scale-kind': 'mxf8f6f4',
    },
  ),
  beyondPaper(preset('Sparse: closing up loses a product', ['a40', 'exact', 'fp16'], FAR_APART), SPARSE),
  beyondPaper(preset('Dense: the same product survives', ['a40', 'exact', 'fp16'], FAR_APART), {}),
  beyondPaper(
    preset('Sparse: a stored zero meets Inf', ['a40', '', 'fp16'], ['1 × 1', '0 × 1', '0 × inf', '0 × 1']),
    {
      ...SPARSE,
      kept: '1010',
    },
  ),
  ...AMD.map(onAmd),
];
