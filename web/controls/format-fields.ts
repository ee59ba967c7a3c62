// Fields for formats and ensembles.

import { baseOf, distinct, entriesFor, generations, inputFormats, isListed } from '../kit/catalogue.js';
import { joinList, type Settings, splitList } from '../kit/link.js';
import { type Choice, type Form, field, menu, row } from './form.js';

const MIXED: Choice[] = ['e4m3,e5m2', 'e5m2,e4m3'].map((value) => ({
  value,
  label: value.replace(',', ' × '),
}));

export const ENSEMBLES: Choice[] = Object.entries({
  narrow: 'uniform, moderate range',
  wide: 'uniform, wide range',
  subnormal: 'uniform, tiny values',
  'subnormal-c0': 'tiny values, c = 0',
  extended: 'uniform, near overflow',
  normal: 'Gaussian',
  bits: 'random bit patterns',
  edges: 'hard cases',
}).map(([value, meaning]) => ({ value, label: `${value}: ${meaning}` }));

/** A new input format, with other models and another output in place of those that do not take it. */
function suitedTo(input: string, { catalogue, values }: Form): Settings {
  const entries = entriesFor(catalogue, input);
  const changes: Settings = { in: input };
  if (entries.length === 0) return changes;
  if (values.out && !entries.some((entry) => entry.out === values.out)) changes.out = entries[0].out;
  const names = ['model', 'against'].filter((name) => values[name]);
  const used = names.flatMap((name) => splitList(values[name]));
  const spare = generations(entries).filter((entry) => !used.includes(entry.model));
  const fits = (base: string): boolean =>
    base === 'custom'
      ? input !== 'fp64'
      : !isListed(catalogue, base) || entries.some((entry) => entry.model === base);
  const suited = (model: string): string => (fits(baseOf(model)) ? model : (spare.shift()?.model ?? 'exact'));
  for (const name of names) changes[name] = joinList(splitList(values[name]).map(suited));
  return changes;
}

export function inputField(form: Form, choices: readonly Choice[]): HTMLElement {
  return field(
    'Input format',
    menu('in', form.values.in, choices, (input) => form.reshape(suitedTo(input, form))),
  );
}

/** With `open`, the label of the empty choice, the output format may be left out. */
export function formatFields(form: Form, open?: string): HTMLElement {
  const { catalogue, values } = form;
  const outputs = distinct(entriesFor(catalogue, values.in).map((entry) => entry.out));
  return row(
    inputField(form, [...inputFormats(catalogue), ...MIXED]),
    field(
      'Output format',
      menu('out', values.out, open ? [{ value: '', label: `(${open})` }, ...outputs] : outputs, (out) =>
        form.reshape({ out }),
      ),
    ),
  );
}
