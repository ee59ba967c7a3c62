// Fields for a schedule. Empty ones are left to the library named, to the defaults, or to Match's search.

import { type Child, h } from '../kit/dom.js';
import { isScaled, scaleFormatOf } from '../kit/formats.js';
import type { Settings } from '../kit/link.js';
import { LIBRARIES, ORDER_SETTINGS, SCALE_SETTINGS } from '../kit/schedule.js';
import { type Form, row } from './form.js';
import { scaleRuleField } from './format-fields.js';
import { type MatrixSlots, SCALE_SLOTS } from './matrix-slots.js';
import { ROUNDINGS } from './parameters.js';

const CHOICES: Record<string, string[]> = {
  store: ['fp32', 'bf16', 'fp16', 'e4m3', 'e5m2'],
  'input-rounding': [...ROUNDINGS, 'rna'],
  'split-layout': ['contiguous', 'interleaved'],
  reduce: ['fp32', 'serial', 'partials', 'pairwise'],
};

/** `empties` has what an empty field says, by its name or for `all`, where a view departs from a plain product. */
export function scheduleFields(form: Form, empties: Settings = {}): Child {
  const { values } = form;
  const field = (name: string, label: string, usual: string): Child => {
    if (!(name in values)) return undefined;
    const empty = empties[name] ?? empties.all ?? (values.like ? 'library’s' : usual);
    const choices = CHOICES[name];
    return choices
      ? form.select(name, label, [{ value: '', label: `(${empty})` }, ...choices])
      : form.text(name, label, empty);
  };
  const libraries = [{ value: '', label: `(${empties.all ?? 'none'})` }, ...LIBRARIES];
  return [
    row(
      (values.like || !isScaled(values.in)) && form.select('like', 'Like a library', libraries, true),
      field('store', 'D is stored as', 'the output'),
    ),
    form.fold(
      'order',
      'input-rounding' in values ? 'Rounding and order of summation' : 'Order of summation',
      ['input-rounding', ...ORDER_SETTINGS].some((name) => values[name]),
      row(
        field('input-rounding', 'Input rounding', values.in === 'tf32' ? 'rz' : 'rne'),
        field('promote', 'Promote every', 'never'),
        field('split-k', 'Split k in', '1'),
        field('k-tile', 'Tile of k', '1'),
        field('split-layout', 'Split layout', 'contiguous'),
        field('reduce', 'Parts are added', 'fp32'),
        field('slices', 'Slices of a tile', '1'),
      ),
    ),
  ];
}

/** In a block-scaled format a matrix is quantised, unless a file has its scales. */
function blockScaleFields(form: Form, slots: MatrixSlots): Child {
  const { values } = form;
  const hasFiles = SCALE_SLOTS.some((slot) => slots.has(slot));
  return form.fold(
    'blocks',
    'Block scales',
    true,
    h(
      'p',
      { class: 'note' },
      'A matrix is quantised, unless it has scales: in a file here, or beside it in a checkpoint.',
    ),
    scaleRuleField(form),
    scaleFormatOf(values.in) === 'ue4m3' &&
      row(
        SCALE_SLOTS.map((slot, i) => form.text(`tensor-${slot}`, `Tensor scale of ${'AB'[i]}`, 'automatic')),
      ),
    SCALE_SLOTS.map((slot) => slots.field(form, slot)),
    (hasFiles || values.swizzled) && form.checkbox('swizzled', 'Scales are swizzled, 128 × 4'),
  );
}

/** A scale is a number, until a file takes its place. Without `slots`, there are only the numbers. */
export function scaleFields(form: Form, slots?: MatrixSlots): Child {
  const { values } = form;
  const blocks = slots && isScaled(values.in) && blockScaleFields(form, slots);
  const numbers = SCALE_SLOTS.map(
    (slot, i) =>
      (blocks ? values[slot] : !slots?.has(slot)) && form.text(slot, `Scale of ${'AB'[i]}`, 'none'),
  );
  return [
    blocks,
    form.fold(
      'scales',
      blocks ? 'α, β and the scale of D' : slots ? 'α, β and scales' : 'Scales',
      SCALE_SETTINGS.some((name) => values[name]) ||
        (!blocks && SCALE_SLOTS.some((slot) => slots?.has(slot))),
      slots && [
        row(form.text('alpha', 'α', '1'), form.text('beta', 'β', '1')),
        form.checkbox('epilogue', 'Apply α and β after the product'),
      ],
      row(numbers, form.text('scale-d', 'Scale of an fp8 D', 'none')),
      !blocks && SCALE_SLOTS.map((slot) => slots?.field(form, slot)),
    ),
  ];
}
