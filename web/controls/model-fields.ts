// Fields for model text, GPU[/VARIANT][,key=value]…: a menu of models, and the parameters folded beneath.
import type { ModelEntry } from 'tcemu';
import {
  baseOf,
  entriesFor,
  entriesOnOtherFp8,
  generationLabel,
  generations,
  hasParameter,
  isListed,
  modelLabel,
} from '../kit/catalogue.js';
import { button, type Child, fill, h } from '../kit/dom.js';
import { joinList, splitList } from '../kit/link.js';
import { AMD_CARDS, vendorOf } from '../kit/vendors.js';
import { type Choice, type Form, field, menu, row, textBox } from './form.js';
import { PARAMETERS } from './parameters.js';

/** Where one model's text is kept. */
interface Slot {
  readonly key: string;
  /** Whether a GPU with the other kind of fp8 will do. */
  readonly acrossFp8: boolean;
  read(): string;
  change(model: string): Record<string, string>;
}

const REFERENCES: Record<string, string> = { exact: 'exact (rounded once)', fma: 'fma (IEEE chain)' };

function entriesOf({ catalogue, values }: Form): ModelEntry[] {
  const entries = values.in ? entriesFor(catalogue, values) : [];
  const onOutput = entries.filter((entry) => entry.out === (values.out || entries[0].out));
  return onOutput.length > 0 ? onOutput : catalogue.models.filter(({ kind }) => kind !== 'fp4');
}

function choiceOf(entry: ModelEntry): Exclude<Choice, string> {
  const { model } = entry;
  const [vendor, cards] = [vendorOf(entry), AMD_CARDS[model]];
  return {
    value: model,
    label: REFERENCES[model] ?? `${modelLabel(model)}${cards ? ` (${cards})` : ''}`,
    group: vendor === 'Reference' ? vendor : `${vendor} ${generationLabel(entry)}`,
  };
}

function choicesOf(form: Form, { acrossFp8 }: Slot): Choice[] {
  const own = entriesOf(form).filter(
    ({ model }, i, all) => all.findIndex((entry) => entry.model === model) === i,
  );
  const others = acrossFp8 ? entriesOnOtherFp8(form.catalogue, form.values) : [];
  const named = [
    ...own.map(choiceOf),
    ...others.map((entry) => ({
      ...choiceOf(entry),
      group: `${vendorOf(entry)}, in ${entry.in}: another format`,
    })),
  ];
  return form.values.in === 'fp64'
    ? named
    : [...named, { value: 'custom', label: 'custom', group: 'Reference' }];
}

function withParameter(model: string, name: string, value: string): string {
  const others = model.split(',').filter((part) => !part.startsWith(`${name}=`));
  return [...others, ...(value === '' ? [] : [`${name}=${value}`])].join(',');
}

function parameterFields(form: Form, slot: Slot): Child {
  const [base, ...settings] = slot.read().split(',');
  const summary = (): string =>
    `Parameters${slot.read().slice(base.length).replace(',', ': ').replaceAll(',', ', ')}`;
  const title = h('span', {}, summary());
  const entries = entriesOf(form);
  const preset = entries.find((entry) => entry.model === base)?.parameters;
  const fields = PARAMETERS.filter(({ name }) => hasParameter(entries, base, name)).map(
    ({ name, meaning, choices }) => {
      const value = settings.find((part) => part.startsWith(`${name}=`))?.slice(name.length + 1) ?? '';
      const usual = preset ? String(preset[name] ?? 'none') : 'default';
      const edit = (text: string): void => form.set(slot.change(withParameter(slot.read(), name, text)));
      const key = `${slot.key}-${name}`;
      const control = choices
        ? menu(key, value, [{ value: '', label: `(${usual})` }, ...choices], edit)
        : textBox(key, value, usual, edit);
      control.title = meaning;
      return field(name, control);
    },
  );
  if (fields.length === 0) return undefined;
  const retitle = (): void => fill(title, summary());
  return form.fold(slot.key, title, false, h('div', { oninput: retitle, onchange: retitle }, row(fields)));
}

/** Any card's name can be typed over this one, which has every input format of NVIDIA's. */
const OTHER_CARD = { value: 'rtx5090', label: 'Another card…', group: 'By name' };

function cardField(form: Form, slot: Slot): HTMLElement {
  const edit = (text: string): void =>
    form.set(slot.change((text || OTHER_CARD.value) + slot.read().slice(baseOf(slot.read()).length)));
  return field(
    'Card, as nvidia-smi or rocm-smi names it',
    textBox(`${slot.key}-card`, baseOf(slot.read()), 'RTX 5090', edit),
  );
}

function picker(form: Form, slot: Slot, label: string, extra: Choice[] = []): HTMLElement {
  const pick = (base: string): void => form.reshape(slot.change(base));
  const base = baseOf(slot.read());
  const isTyped = base !== '' && !isListed(form.catalogue, base);
  const other = { ...OTHER_CARD, ...(isTyped && { value: base }) };
  return h(
    'div',
    { class: 'model' },
    field(label, menu(slot.key, base, [...extra, ...choicesOf(form, slot), other], pick)),
    isTyped && cardField(form, slot),
    slot.read() !== '' && parameterFields(form, slot),
  );
}

/** With `none`, the label of the empty choice, the model may be left out. */
export function modelField(
  form: Form,
  name: string,
  label: string,
  none?: string,
  { acrossFp8 = false } = {},
): HTMLElement {
  const slot: Slot = {
    key: name,
    acrossFp8,
    read: () => form.values[name],
    change: (model) => ({ [name]: model }),
  };
  return picker(form, slot, label, none === undefined ? [] : [{ value: '', label: none }]);
}

export function modelListField(
  form: Form,
  name: string,
  label: string,
  { acrossFp8 = false } = {},
): HTMLElement[] {
  const list = (): string[] => splitList(form.values[name]);
  const pickers = list().map((_, i) => {
    const slot: Slot = {
      key: `${name}-${i}`,
      acrossFp8,
      read: () => list()[i],
      change: (model) => ({ [name]: joinList(list().with(i, model)) }),
    };
    const title = list().length > 1 ? `${label} ${i + 1}` : label;
    const remove = (): void => {
      form.reshape({ [name]: joinList(list().toSpliced(i, 1)) });
      form.element.querySelector<HTMLElement>(`[name="${name}-add"]`)?.focus();
    };
    const element = picker(form, slot, title);
    element.append(button('Remove', remove, { class: 'quiet remove', 'aria-label': `Remove ${title}` }));
    return element;
  });
  const add = (): void => {
    const used = [form.values.model, ...list()];
    const unused = generations(entriesOf(form)).findLast((entry) => !used.includes(entry.model));
    form.reshape({ [name]: joinList([...list(), unused?.model ?? 'exact']) });
  };
  return [...pickers, button('+ Add a model', add, { class: 'quiet', name: `${name}-add` })];
}
