// A preset with one parameter moved by one step.
import { CHOICES } from '../../src/arithmetic/models/model.js';
import { wideningCanShow } from '../../src/arithmetic/reference/widening.js';

export function neighbours({ model }) {
  const stepped = ['blockSize', 'extraBits', 'minExponent'].flatMap((name) =>
    model[name] === null ? [] : [-1, 1].map((step) => ({ name, value: model[name] + step })),
  );
  const switched = Object.entries(CHOICES).flatMap(([name, values]) =>
    values.filter((value) => value !== model[name]).map((value) => ({ name, value })),
  );
  return [...stepped, ...switched];
}

/** A floor cannot show if no product reaches below its last bit. Interleaving fixes how c is added. */
export function canShow({ model, formats }, { name, value }) {
  const { a, b } = formats;
  if (name === 'widenInputs') return wideningCanShow({ ...model, widenInputs: true }, formats);
  if (name === 'addC') return !model.interleave;
  if (name !== 'minExponent') return true;
  const lowestBit = a.minExp + b.minExp - a.fractionBits - b.fractionBits;
  return Math.max(model.minExponent, value) - 23 - model.extraBits > lowestBit;
}
