import type { ModelParameters } from 'tcemu';

export const ROUNDINGS = ['rz', 'rne', 'ru', 'rd'];
const SUBNORMALS = ['keep', 'flush'];

/** A parameter without choices is a number. */
export const PARAMETERS: { name: keyof ModelParameters; meaning: string; choices?: string[] }[] = [
  { name: 'blockSize', meaning: 'Products that are added in one step, 1 to 64.' },
  { name: 'extraBits', meaning: 'Alignment keeps 23 + extraBits fraction bits below the top exponent.' },
  { name: 'minExponent', meaning: 'The least top exponent that terms are aligned to, or none.' },
  {
    name: 'rounding',
    meaning: 'How a sum is rounded: toward zero (rz), to nearest even (rne), up or down.',
    choices: ROUNDINGS,
  },
  {
    name: 'alignRounding',
    meaning: 'How each term is cut when it is aligned.',
    choices: [...ROUNDINGS, 'sticky'],
  },
  {
    name: 'products',
    meaning: 'Whether a product of significands from 2 to 4 is halved before alignment.',
    choices: ['denormalised', 'normalised'],
  },
  {
    name: 'addC',
    meaning: 'Whether c is aligned with the products, or added after them.',
    choices: ['early', 'late'],
  },
  {
    name: 'interleave',
    meaning: 'Whether alternate pairs of products go to two blocks.',
    choices: ['false', 'true'],
  },
  { name: 'subnormalInputs', meaning: 'Whether subnormal a and b become zero.', choices: SUBNORMALS },
  { name: 'subnormalOutputs', meaning: 'Whether subnormal c and d become zero.', choices: SUBNORMALS },
  {
    name: 'widenInputs',
    meaning: 'Whether inputs of 8 bits or fewer become fp16 before they are multiplied.',
    choices: ['false', 'true'],
  },
];
