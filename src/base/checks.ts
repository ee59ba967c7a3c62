import { InputError, quote } from './errors.js';

export function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, j) => j);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (from[i] === to[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[to.length];
}

/** The name that `given` may be a slip for: at most half of its letters, and at most `slips`, are wrong. */
export function nearestName(given: string, names: readonly string[], slips = Infinity): string | undefined {
  const text = given.slice(0, 40).toLowerCase();
  const distances = names.map((name) => editDistance(text, name.toLowerCase()));
  const least = Math.min(...distances);
  return least <= Math.min(text.length / 2, slips) ? names[distances.indexOf(least)] : undefined;
}

/** The error for a name that is not one of `names`, with the nearest valid one. */
export function unknownName(what: string, given: unknown, names: readonly string[]): InputError {
  const choices = `Choose from ${names.join(', ')}.`;
  if (given === undefined) return new InputError(`No ${what} was given. ${choices}`);
  const near = typeof given === 'string' ? nearestName(given, names) : undefined;
  const hint = near === undefined ? '' : ` Did you mean ${near}?`;
  return new InputError(`Unknown ${what} ${quote(given)}.${hint} ${choices}`);
}

/** The member of `names` that `given` spells, in any letter case. */
export function oneOf<Name extends string>(what: string, given: unknown, names: readonly Name[]): Name {
  const text = typeof given === 'string' ? given.trim().toLowerCase() : undefined;
  const name = names.find((candidate) => candidate.toLowerCase() === text);
  if (name === undefined) throw unknownName(what, given, names);
  return name;
}

export function integerIn(what: string, given: unknown, min: number, max: number): number {
  if (typeof given === 'number' && Number.isInteger(given) && given >= min && given <= max) return given + 0;
  const top = max === 2 ** 53 ? '2^53' : max;
  throw new InputError(`${what} must be a whole number from ${min} to ${top}, not ${quote(given)}.`);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Refuses stored data from a later release, which this one could misread. */
export function checkVersion(what: string, given: unknown, newest: number): void {
  if (typeof given === 'number' && given > newest) {
    throw new InputError(
      `This ${what} has version ${given}; this tcemu reads up to ${newest}. Upgrade tcemu.`,
    );
  }
  integerIn(`The version of a ${what}`, given, 1, newest);
}
