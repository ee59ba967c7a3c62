import type { Explanation } from 'tcemu';
import { type Form, field, menu } from '../controls/form.js';
import { formatFields } from '../controls/format-fields.js';
import { modelField } from '../controls/model-fields.js';
import { ROUNDINGS } from '../controls/parameters.js';
import { causeOf, drawTraces, wordStrip } from '../draw/explanation.js';
import { count } from '../draw/numbers.js';
import { actions, card, code, note, reportButton, table } from '../draw/parts.js';
import { modelLabel } from '../kit/catalogue.js';
import { commandLine } from '../kit/command.js';
import { type Child, h } from '../kit/dom.js';
import { formatLink } from '../kit/link.js';
import { PRESETS } from './presets.js';
import type { View } from './view.js';

/** Commas part the values; without any, spaces that stand beside no operator do. */
function valuesOf(text: string): string[] {
  const bare = text.replace(/^\s*\[|\]\s*$/g, '').trim();
  return bare === '' ? [] : bare.split(/,|\s[-+*]\s/.test(bare) ? ',' : /\s+/).map((value) => value.trim());
}

function presetField(form: Form): HTMLElement {
  const isCurrent = ({ settings }: (typeof PRESETS)[number]): boolean =>
    Object.entries(settings).every(([name, value]) => form.values[name] === value);
  const choices = [{ value: '', label: 'Your own' }, ...PRESETS.map(({ title }) => title)];
  const pick = (title: string): void =>
    form.reshape(PRESETS.find((preset) => preset.title === title)?.settings ?? {});
  return field(
    'Worked example from the paper',
    menu('preset', PRESETS.find(isCurrent)?.title ?? '', choices, pick),
  );
}

function roundingNotes({ rounding }: Explanation): Child {
  return Object.entries(rounding).map(([name, { total, rounded, overflowed, zeroed }]) => {
    const worse = `${overflowed > 0 ? `; ${count(overflowed)} overflowed` : ''}${zeroed > 0 ? `; ${count(zeroed)} became zero` : ''}`;
    return (
      rounded > 0 &&
      note(`${name}: ${count(rounded)} of ${count(total)} values had to be rounded to the format${worse}.`)
    );
  });
}

function verdict(explanation: Explanation, decimals: string[]): HTMLElement {
  const { traces, exact, model, against, cause, out, d, other } = explanation;
  const names = traces.map((trace) => modelLabel(trace.model));
  const results = names.includes('exact') ? traces : [...traces, exact];
  // Two models are marked against each other, and one alone against exact.
  const marks = other === undefined ? [exact.d, d] : [other, d, exact.d];
  const rows = results.map((result, i) => [
    names[i] ?? 'exact',
    code(result.d),
    wordStrip(result.d, marks[i], out),
    code(result.value),
    decimals[i] !== result.value && code(decimals[i]),
  ]);
  const hunt = against && formatLink('hunt', { model, against, in: explanation.in, out });
  return card(
    against === undefined
      ? `The result on ${names[0]}`
      : `${names.join(' and ')} ${cause ? 'differ' : 'agree'}`,
    cause && h('p', { id: 'cause' }, causeOf(explanation)),
    hunt && !cause && h('p', {}, h('a', { href: hunt }, 'Hunt for an input on which they differ')),
    h(
      'div',
      { class: 'words' },
      table('Results', ['Model', 'd', 'Sign, exponent, fraction', 'Value', 'In decimal'], rows),
    ),
    roundingNotes(explanation),
  );
}

export const explainView: View = {
  name: 'explain',
  tab: 'Explain',
  title: 'Explain',
  lead: 'Follow one inner product, d = a·b + c, bit by bit. Terms are lined up under the largest exponent, and what falls beyond the cut is lost.',
  resultFirst: true,
  defaults: {
    model: 'a100',
    against: 'v100',
    in: 'fp16',
    out: 'fp32',
    a: '1.5, 2^-11, 2^-12, 2^-12',
    b: '1.5, 2^-12, 2^-12, 2^-12',
    c: '0',
    'input-rounding': '',
  },

  controls(form) {
    const presets = presetField(form);
    const oninput = (): void => {
      (presets.lastElementChild as HTMLSelectElement).value = '';
    };
    return [
      presets,
      h(
        'div',
        { class: 'fields', oninput },
        form.text('a', 'a'),
        form.text('b', 'b'),
        form.text('c', 'c', '0'),
        note('Write 1.5, -2^-23, 1+2^-10, 0x1.8p-3, inf, nan, or bits as 0x3e00 or 0x3fc00000.'),
        modelField(form, 'model', 'Model'),
        modelField(form, 'against', 'Against', 'none'),
        formatFields(form),
        form.select('input-rounding', 'Rounding of the inputs', [
          { value: '', label: 'rne; rz for tf32' },
          ...ROUNDINGS,
        ]),
      ),
    ];
  },

  async run(run) {
    const { model, against, in: input, out, c, 'input-rounding': rounding } = run.settings;
    const [a, b] = [run.settings.a, run.settings.b].map(valuesOf);
    const explanation = await run.work.explain(a, b, c || '0', {
      model,
      against: against || undefined,
      in: input,
      out: out || undefined,
      inputRounding: rounding || undefined,
    });
    const results = [...explanation.traces, explanation.exact].map(({ d }) => d);
    const decimals = await run.work.decimals(results, explanation.out);
    run.ranOn(explanation.engine);
    run.show(
      verdict(explanation, decimals),
      card('Step by step', drawTraces(explanation), actions(reportButton('explain', () => explanation))),
    );
    const operands = { a: a.join(','), b: b.join(','), c, 'input-rounding': rounding };
    run.showCommands(commandLine('dot', { model, against, in: input, out, ...operands, explain: true }));
  },
};
