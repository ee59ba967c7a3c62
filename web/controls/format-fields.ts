// Fields for formats and ensembles.
import {
  baseOf,
  distinct,
  entriesFor,
  entriesOnOtherFp8,
  generations,
  hasParameter,
  inputFormats,
  isListed,
} from '../kit/catalogue.js';
import { type Child, h } from '../kit/dom.js';
import { isScaled, SCALE_RULES, scaleFormatOf } from '../kit/formats.js';
import { joinList, type Settings, splitList } from '../kit/link.js';
import { type Choice, type Form, field, menu, row } from './form.js';

const MIXED = [
  'e4m3,e5m2',
  'e5m2,e4m3',
  'e4m3fnuz,e5m2fnuz',
  'e5m2fnuz,e4m3fnuz',
  'mxfp8,mxfp4',
  'mxfp4,mxfp8',
  'mxfp8,mxfp8-e5m2',
];

const ENSEMBLES = {
  narrow: 'uniform, moderate range',
  wide: 'uniform, wide range',
  subnormal: 'uniform, tiny values',
  'subnormal-c0': 'tiny values, c = 0',
  extended: 'uniform, near overflow',
  normal: 'Gaussian',
  bits: 'random bit patterns',
  edges: 'hard cases',
};
const SCALED_ENSEMBLES = {
  narrow: 'moderate scales',
  normal: 'Gaussian, quantised',
  bits: ENSEMBLES.bits,
  edges: ENSEMBLES.edges,
};

/** With `all`, the label of the empty choice, the ensemble may be left out. */
export function ensembleField(form: Form, all?: string): HTMLElement {
  const choices = Object.entries(isScaled(form.values.in) ? SCALED_ENSEMBLES : ENSEMBLES).map(
    ([value, meaning]) => ({ value, label: `${value}: ${meaning}` }),
  );
  return form.select('ensemble', 'Ensemble', all ? [{ value: '', label: all }, ...choices] : choices);
}

/** Settings that mean nothing, or something else, after this change of input. */
function outdated(before: Settings, after: Settings): string[] {
  const [wasScaled, scaled] = [before.in, after.in].map(isScaled);
  const isNew = before.in !== after.in;
  return [
    isNew && ['scale-kind', 'scale-rule'],
    isNew && (wasScaled || scaled) && ['scale-a', 'scale-b', 'tensor-scale-a', 'tensor-scale-b'],
    scaled ? ['generator', 'bound-a', 'bound-b', 'like'] : 'swizzled',
    'group',
    'kept',
  ]
    .flat()
    .filter((name): name is string => typeof name === 'string' && name in before);
}

/** The settings after a change of input, with other models, another output and so on in place of those that it lacks. */
function suitedTo(change: Settings, { catalogue, values }: Form, acrossFp8 = false): Settings {
  const next = { ...values, ...change };
  for (const name of outdated(values, next)) next[name] = '';
  if (next.sparse && entriesFor(catalogue, next).length === 0) next.sparse = '';
  const entries = entriesFor(catalogue, next);
  if (entries.length === 0) return { ...values, ...change };
  if (next.out && !entries.some((entry) => entry.out === next.out)) next.out = entries[0].out;
  if (next.ensemble && isScaled(next.in) && !(next.ensemble in SCALED_ENSEMBLES)) next.ensemble = 'narrow';
  const names = ['model', 'against'].filter((name) => next[name]);
  const used = names.flatMap((name) => splitList(next[name]));
  const spare = generations(entries).filter((entry) => !used.includes(entry.model));
  // A chain of fused multiply-adds is the least telling rival.
  spare.sort((x, y) => Number(x.model === 'fma') - Number(y.model === 'fma'));
  const fits = (base: string): boolean =>
    base === 'custom'
      ? next.in !== 'fp64'
      : !isListed(catalogue, base) || entries.some((entry) => entry.model === base);
  const suited = (model: string): string => {
    const [base, parameters] = [baseOf(model), model.split(',').slice(1)];
    if (!fits(base)) return spare.shift()?.model ?? 'exact';
    return [base, ...parameters.filter((part) => hasParameter(entries, base, part.split('=')[0]))].join(',');
  };
  const rivals = acrossFp8 ? entriesOnOtherFp8(catalogue, next).map(({ model }) => model) : [];
  for (const name of names) {
    const stays = (model: string): boolean => name === 'against' && rivals.includes(baseOf(model));
    next[name] = joinList(splitList(next[name]).map((model) => (stays(model) ? model : suited(model))));
  }
  return next;
}

export function inputField(form: Form, choices: readonly Choice[], acrossFp8 = false): HTMLElement {
  return field(
    'Input format',
    menu('in', form.values.in, choices, (input) => form.reshape(suitedTo({ in: input }, form, acrossFp8))),
  );
}

function sparseField(form: Form): Child {
  const { catalogue, values } = form;
  if (!values.sparse && entriesFor(catalogue, { ...values, sparse: 'true' }).length === 0) return undefined;
  const onchange = (): void => form.reshape(suitedTo({ sparse: box.checked ? 'true' : '' }, form));
  const box = h('input', { type: 'checkbox', name: 'sparse', checked: values.sparse !== '', onchange });
  return h('label', { class: 'check' }, box, 'A is sparse');
}

/** Only mxfp4 has a choice of instruction and of group. */
function instructionFields(form: Form): Child {
  const { in: input, sparse, 'scale-kind': kind, group } = form.values;
  if (input !== 'mxfp4' && !kind && !group) return undefined;
  const usual = sparse ? 64 : 32;
  const kinds = [{ value: '', label: '(fp4 unit)' }, 'mxf4', 'mxf4nvf4', 'mxf8f6f4'];
  const groups = ['', 'mxf4nvf4'].includes(kind) ? [String(usual / 2)] : [];
  return row(
    field(
      'Instruction',
      menu('scale-kind', kind, kinds, (picked) => form.reshape(suitedTo({ 'scale-kind': picked }, form))),
    ),
    form.select('group', 'Group', [{ value: '', label: `(${usual})` }, ...groups]),
  );
}

/** With `open`, the label of the empty choice, the output format may be left out. With `acrossFp8`, a rival may have the other kind of fp8. */
export function formatFields(form: Form, open?: string, { acrossFp8 = false } = {}): Child {
  const { catalogue, values } = form;
  const outputs = distinct(entriesFor(catalogue, values).map((entry) => entry.out));
  const inputs = [...inputFormats(catalogue), ...MIXED].map((value) => ({
    value,
    label: value.replace(',', ' × '),
    group: isScaled(value) ? 'Block-scaled' : value.includes('fnuz') ? 'AMD MI300’s own fp8' : undefined,
  }));
  return [
    row(
      inputField(form, inputs, acrossFp8),
      field(
        'Output format',
        menu('out', values.out, open ? [{ value: '', label: `(${open})` }, ...outputs] : outputs, (out) =>
          form.reshape({ out }),
        ),
      ),
    ),
    instructionFields(form),
    sparseField(form),
  ];
}

export function scaleRuleField(form: Form): HTMLElement {
  const [usual, ...others] = SCALE_RULES[scaleFormatOf(form.values.in)];
  return form.select('scale-rule', 'Rule for quantising', [{ value: '', label: `(${usual})` }, ...others]);
}
