// The flags of a product and its schedule, which gemm, match and multiword share.

import { existsSync } from 'node:fs';
import { Option } from 'commander';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { parseNumber } from '../../src/arithmetic/formats/literal.js';
import type { Scaling } from '../../src/arithmetic/formats/scale.js';
import { SCALE_RULES } from '../../src/arithmetic/formats/scale-rules.js';
import { at } from '../../src/base/errors.js';
import { LIBRARY_NAMES, type Likeness } from '../../src/jobs/gemm/libraries.js';
import { optionWords, type Schedule } from '../../src/jobs/gemm/schedule.js';
import { type ReadFlags, readOperand } from './commands/gemm-files.js';
import * as flag from './options.js';

/** A scale is still the text that was typed: a number, or a file. */
export type ScheduleFlags = Omit<Schedule, 'scaleA' | 'scaleB'> & { scaleA?: string; scaleB?: string };

export const problemOptions = (): Option[] => [
  flag.numberOption('--alpha <value>', 'α (default: 1)'),
  flag.numberOption('--beta <value>', 'β (default: 1)'),
  new Option('--transpose-a', 'use the transpose of A'),
  new Option('--transpose-b', 'use the transpose of B'),
];

export const scheduleFlags = (): Option[] => [
  new Option('--like <library>', `a library's schedule: ${LIBRARY_NAMES.join(', ')}`),
  flag.inputRoundingOption(),
  new Option('--store <format>', 'round D last to fp32, bf16, fp16, e4m3 or e5m2 (default: --out)'),
  flag.countOption('--promote <count>', 'move the sum to an fp32 accumulator after every so many products'),
  flag.countOption('--split-k <parts>', 'sum parts of k apart, then add them'),
  flag.countOption('--k-tile <count>', 'cut k only at multiples of this (default: 1)'),
  new Option(
    '--split-layout <layout>',
    'how tiles go to parts: contiguous or interleaved (default: contiguous)',
  ),
  flag.countOption('--slices <count>', 'accumulators that take the stripes of a tile in turn (default: 1)'),
  new Option('--reduce <way>', 'how parts are added: fp32, serial, partials or pairwise (default: fp32)'),
  new Option('--epilogue', 'apply α and β after the product, in fp32'),
  flag.valuesOption(
    '--scale-a <scale>',
    'a number, or a file with a scale for each row of A, run of k, or group of a block-scaled format',
  ),
  flag.valuesOption('--scale-b <scale>', 'likewise, for the columns of B'),
  flag.numberOption('--scale-d <value>', 'one more factor before an fp8 store'),
];

export const scaleRuleOption = (): Option =>
  new Option(
    '--scale-rule <rule>',
    `how values get block scales: ${SCALE_RULES.ue8m0.join(', ')}; for nvfp4 ${SCALE_RULES.ue4m3.join(', ')} (default: the first)`,
  );

export const quantisingFlags = (): Option[] => [
  scaleRuleOption(),
  flag.numberOption(
    '--tensor-scale-a <value>',
    "nvfp4's scale for all of A (default: from its values, or 1)",
  ),
  flag.numberOption('--tensor-scale-b <value>', 'likewise, for B'),
  new Option('--swizzled', 'the block scales in --scale-a and --scale-b are in tiles of 128×4'),
];

export function isScaleFile(text: string | undefined): text is string {
  return text !== undefined && (existsSync(text) || !/^[-+.\d][-+*^().\dxa-fp ]*$/i.test(text.trim()));
}

/** With `scaling`, the files hold block scales. */
export async function readScales(
  flags: ScheduleFlags & ReadFlags,
  scaling?: Scaling,
): Promise<Record<'scaleA' | 'scaleB', Schedule['scaleA']>> {
  const read = async (name: string, text: string | undefined): Promise<Schedule['scaleA']> => {
    if (isScaleFile(text)) return readOperand(text, scaling ?? FORMATS.fp32, flags);
    return text === undefined ? undefined : at(name, () => parseNumber(text));
  };
  return { scaleA: await read('--scale-a', flags.scaleA), scaleB: await read('--scale-b', flags.scaleB) };
}

export function describeLikeness({ name, schedule, evidence, unknown }: Likeness): string {
  return `--like ${name} stands for ${optionWords(schedule).join(' ')}\n  ${evidence}\n  ${unknown}`;
}
