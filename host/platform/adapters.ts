// WebGPU adapters as users see and choose them.

import { EngineError, InputError, messageOf, quote } from '../../src/base/errors.js';
import type { AdapterEntry } from './adapter-entry.js';

/** There is simply no GPU here, which is no news to the user. */
export class NoGpuError extends EngineError {}

export function nameOf({ info }: GPUAdapter): string {
  const parts = info ? [info.vendor, info.architecture, info.device || info.description] : [];
  return parts.filter(Boolean).join(' ') || 'an unnamed adapter';
}

export function rejection(error: unknown): EngineError {
  return new EngineError(
    `The request for a WebGPU adapter was rejected (${messageOf(error).split('\n')[0]}).`,
  );
}

/** By number, by whole name, or by a part that only one name has. */
export function chooseAdapter<Entry extends AdapterEntry>(entries: readonly Entry[], choice: string): Entry {
  const text = choice.trim().toLowerCase();
  const tests: ((entry: Entry) => boolean)[] = [
    ({ number }) => String(number) === text,
    ({ name }) => name.toLowerCase() === text,
    // "3090" is part of a name, but "1" is a number.
    ({ name }) => !/^\d{0,2}$/.test(text) && name.toLowerCase().includes(text),
  ];
  const fitting = tests.map((fits) => entries.filter(fits)).find((found) => found.length > 0) ?? [];
  if (new Set(fitting.map(({ name }) => name)).size === 1) return fitting[0];
  const list = entries.map(({ number, name }) => `${number} (${name})`).join(', ') || 'none';
  const fault = fitting.length === 0 ? 'No adapter fits' : 'More than one adapter fits';
  throw new InputError(`${fault} ${quote(choice)}. The adapters here: ${list}.`);
}
