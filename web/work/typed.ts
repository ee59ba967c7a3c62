// Typed settings to the library's options. The library checks them; an empty one is left to its default.
import { fromBits, InputError, toBits } from 'tcemu';
import type { FormatNames } from '../kit/formats.js';
import type { Settings } from '../kit/link.js';

function read(text: string): { value: number; isExact: boolean } | undefined {
  // A bit pattern is a value to toBits, but no number to the command line.
  if (/^\s*0[xb][\da-f]+\s*$/i.test(text)) return undefined;
  try {
    const { bits, rounded } = toBits([text], 'fp64');
    return { value: fromBits(bits, 'fp64')[0], isExact: rounded === 0 };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function refusal(what: string, text: string, wanted: string): InputError {
  return new InputError(`${what}: ${JSON.stringify(text.slice(0, 40))} is not ${wanted}.`);
}

export function countOf(what: string, text: string): number | undefined {
  if (text === '') return undefined;
  const number = read(text.replace(/(\d)_(?=\d)/g, '$1'));
  if (number?.isExact && Number.isInteger(number.value)) return number.value;
  throw refusal(what, text, 'a whole number up to 2^53, such as 1000, 1e8 or 2^20');
}

export function numberOf(what: string, text: string): number | undefined {
  if (text === '') return undefined;
  const value = read(text)?.value;
  if (Number.isFinite(value)) return value;
  throw refusal(what, text, 'a finite number, such as 1.5 or 2^-3');
}

export function switchOf(what: string, text: string): boolean {
  if (text === '' || text === 'true') return text === 'true';
  throw refusal(what, text, 'true or empty');
}

export function formatsOf(given: Settings): Omit<FormatNames, 'out'> & { out?: string } {
  return {
    in: given.in,
    out: given.out || undefined,
    sparse: switchOf('sparse', given.sparse ?? '') || undefined,
    scaleKind: given['scale-kind'] || undefined,
    group: countOf('Group', given.group ?? ''),
  };
}
