import type { Explanation } from 'tcemu';
import { type Form, field, menu, row } from '../controls/form.js';
import { formatFields, scaleRuleField } from '../controls/format-fields.js';
import { modelField } from '../controls/model-fields.js';
import { ROUNDINGS } from '../controls/parameters.js';
import { causeOf, drawTraces, wordStrip } from '../draw/explanation.js';
import { count } from '../draw/numbers.js';
import { actions, card, code, note, otherFp8Note, reportButton, table } from '../draw/parts.js';
import { modelLabel } from '../kit/catalogue.js';
import { commandLine } from '../kit/command.js';
import { type Child, h } from '../kit/dom.js';
import { FORMAT_SETTINGS, isScaled, valuesOf } from '../kit/formats.js';
import { formatLink, type Settings } from '../kit/link.js';
import { flagsOfSettings, unset } from '../kit/schedule.js';
import { PRESETS, SCALED_AND_SPARSE_SETTINGS } from './presets.js';
import type { View } from './view.js';

function presetField(form: Form): HTMLElement {
  const isCurrent = ({ settings }: (typeof PRESETS)[number]): boolean =>
    Object.entries(settings).every(([name, value]) => form.values[name] === value);
  const choices = [
    { value: '', label: 'Your own' },
    ...PRESETS.map(({ title, group }) => ({ value: title, label: title, group })),
  ];
  const pick = (title: string): void =>
    form.reshape(PRESETS.find((preset) => preset.title === title)?.settings ?? {});
  return field('Worked example', menu('preset', PRESETS.find(isCurrent)?.title ?? '', choices, pick));
}

function roundingNotes(rounding: Explanation['rounding'], format: string): Child {
  return Object.entries(rounding).map(([name, { total, rounded, overflowed, zeroed }]) => {
    const worse = `${overflowed > 0 ? `; ${count(overflowed)} overflowed` : ''}${zeroed > 0 ? `; ${count(zeroed)} became zero` : ''}`;
    return (
      rounded > 0 &&
      note(`${name}: ${count(rounded)} of ${count(total)} values had to be rounded to ${format}${worse}.`)
    );
  });
}

/** What the library chose where the settings left it open. */
function choiceNotes({ values, kept }: Explanation, settings: Settings): Child {
  const quantised = (side: 'a' | 'b', scales?: string[]): Child =>
    scales &&
    !settings[`scale-${side}`] &&
    note(
      `${side} was quantised to `,
      code(values[side].join(', ')),
      `, with the scale${scales.length > 1 ? 's' : ''} `,
      code(scales.join(', ')),
      '.',
    );
  return [
    quantised('a', values.scaleA),
    quantised('b', values.scaleB),
    kept &&
      note(
        'A stores the positions marked 1 in ',
        code(kept.replace(/.{8}(?=.)/g, '$& ')),
        '. Their products close up, and the rest are dropped.',
      ),
  ];
}

function scaleAndKeptFields(form: Form): Child {
  const { in: input, sparse, kept, 'scale-a': scaleA, 'scale-b': scaleB } = form.values;
  return [
    (isScaled(input) || scaleA || scaleB) && [
      row(['a', 'b'].map((side) => form.text(`scale-${side}`, `Scales of ${side}`, `quantise ${side}`))),
      note('One for each group, as 448, 2^-3 or the byte 0x7f. With scales, a and b are the elements.'),
    ],
    (sparse || kept) && form.text('kept', 'Positions that A stores, as 0101', 'those not zero'),
  ];
}

function verdict(explanation: Explanation, decimals: string[], settings: Settings): HTMLElement {
  const { traces, exact, model, against, againstIn, againstRounding, cause, out, d, other } = explanation;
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
  const hunt =
    against &&
    !againstIn &&
    formatLink('hunt', {
      model,
      against,
      in: settings.in,
      out,
      ...Object.fromEntries(
        FORMAT_SETTINGS.flatMap((name) => (settings[name] ? [[name, settings[name]]] : [])),
      ),
    });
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
    against && againstIn && otherFp8Note(model, explanation.in, against, againstIn),
    choiceNotes(explanation, settings),
    roundingNotes(explanation.rounding, 'the format'),
    againstIn && againstRounding && roundingNotes(againstRounding, `the other format, ${againstIn}`),
  );
}

export const explainView: View = {
  name: 'explain',
  tab: 'Explain',
  title: 'Explain',
  lead: 'Follow one inner product, d = a·b + c, bit by bit. Each unit takes its own steps, and what falls beyond a cut is lost.',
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
    ...unset(SCALED_AND_SPARSE_SETTINGS),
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
        scaleAndKeptFields(form),
        modelField(form, 'model', 'Model'),
        modelField(form, 'against', 'Against', 'none', { acrossFp8: true }),
        formatFields(form, undefined, { acrossFp8: true }),
        isScaled(form.values.in) && scaleRuleField(form),
        form.select('input-rounding', 'Rounding of the inputs', [
          { value: '', label: 'rne; rz for tf32' },
          ...ROUNDINGS,
        ]),
      ),
    ];
  },

  async run(run) {
    const { settings } = run;
    const explanation = await run.work.explain(settings);
    const results = [...explanation.traces, explanation.exact].map(({ d }) => d);
    const decimals = await run.work.decimals(results, explanation.out);
    run.ranOn(explanation.engine);
    run.show(
      verdict(explanation, decimals, settings),
      card('Step by step', drawTraces(explanation), actions(reportButton('explain', () => explanation))),
    );
    const lists = ['a', 'b', 'scale-a', 'scale-b'].map((name) => [name, valuesOf(settings[name]).join(',')]);
    const flags = {
      ...flagsOfSettings(settings),
      ...Object.fromEntries(lists),
      kept: settings.kept.replace(/\s/g, ''),
    };
    run.showCommands(commandLine('dot', { ...flags, explain: true }));
  },
};
