// The settings of a product and its schedule, which several views share. They are named as the command's flags.
import type { Schedule } from 'tcemu';
import type { Flags } from './command.js';
import type { Settings } from './link.js';

export const LIBRARIES = [
  'cublas',
  'cublas-fast',
  'cublas-partials',
  'cublas-sliced',
  'torch',
  'torch-fast',
  'jax',
  'cutlass',
  'triton',
  'deepgemm',
];

/** How k is cut, and how its parts are added. */
export const ORDER_SETTINGS = ['promote', 'split-k', 'k-tile', 'split-layout', 'slices', 'reduce'];
export const SCALE_SETTINGS = ['alpha', 'beta', 'epilogue', 'scale-a', 'scale-b', 'scale-d'];
export const QUANTISING_SETTINGS = ['scale-rule', 'tensor-scale-a', 'tensor-scale-b', 'swizzled'];
export const SCHEDULE_SETTINGS = ['like', 'store', 'input-rounding', ...ORDER_SETTINGS, ...SCALE_SETTINGS];

const SWITCHES = ['transpose-a', 'transpose-b', 'bits', 'epilogue', 'sparse', 'swizzled'];

/** Empty defaults, which a link leaves out. */
export const unset = (names: readonly string[]): Settings =>
  Object.fromEntries(names.map((name) => [name, '']));

/** A choice of array is no flag: it is part of its file's name. */
export function flagsOfSettings(settings: Settings): Flags {
  const flags = Object.entries(settings).filter(([name]) => !name.startsWith('array-'));
  return Object.fromEntries(
    flags.map(([name, text]) => [name, SWITCHES.includes(name) ? text !== '' : text]),
  );
}

/** `{ splitK: 2 }` is `--split-k 2`. */
export function scheduleText(schedule: Schedule): string {
  const words = Object.entries(schedule).map(([name, value]) => {
    const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return value === true ? flag : `${flag} ${value}`;
  });
  return words.join(' ');
}
