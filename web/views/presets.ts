// The worked examples of Khattak and Mikaitis (arXiv 2512.07004), most beside a model that gives another result.
import type { Settings } from '../kit/link.js';

export interface Preset {
  title: string;
  settings: Settings;
}

/** Each product is written `a × b`. */
function preset(title: string, [model, against, input]: string[], products: string[], c = '0'): Preset {
  const factors = (side: number): string => products.map((product) => product.split(' × ')[side]).join(', ');
  return { title, settings: { model, against, in: input, out: 'fp32', a: factors(0), b: factors(1), c } };
}

const twice = (product: string): string[] => [product, product];
const ZERO = '0 × 0';

export const PRESETS: readonly Preset[] = [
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
