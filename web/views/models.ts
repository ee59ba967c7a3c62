import type { ModelEntry, ModelsReport } from 'tcemu';
import { formatFields } from '../controls/format-fields.js';
import { PARAMETERS } from '../controls/parameters.js';
import { actions, card, code, facts, fp8Note, gradeTag, note, reportButton, table } from '../draw/parts.js';
import { distinct, generationLabel, modelLabel } from '../kit/catalogue.js';
import { commandLine } from '../kit/command.js';
import { type Child, h } from '../kit/dom.js';
import { FORMAT_SETTINGS, inputLabel } from '../kit/formats.js';
import { flagsOfSettings, unset } from '../kit/schedule.js';
import { AMD_CARDS, vendorOf } from '../kit/vendors.js';
import type { View } from './view.js';

const COLUMNS = PARAMETERS.slice(0, 4).map(({ name }) => name);
const KINDS = {
  fp4: '64 products a block, as four exact sums of 16',
  fused: 'fused: a block and c are summed exactly, and rounded once',
  tree: 'tree: IEEE fp32 operations in pairs, subnormals flushed',
  staged: 'staged: the products first, then c',
  fma: 'a chain of IEEE fused multiply-adds',
  exact: 'the true sum, rounded once',
};

const GROUPINGS: Record<string, string> = { parity: 'even and odd products apart', runs: 'runs of 8 apart' };

/** What the columns leave unsaid: how a model departs from `usual`. */
function remarksOn({ kind, parameters }: ModelEntry, usual: ModelEntry['parameters']): string {
  if (kind !== 'block')
    return [KINDS[kind], GROUPINGS[String(Reflect.get(parameters, 'grouping'))]].filter(Boolean).join('; ');
  const unusual = PARAMETERS.slice(COLUMNS.length).filter(({ name }) => parameters[name] !== usual[name]);
  return unusual.map(({ name }) => `${name}=${parameters[name]}`).join(' ');
}

function draw(report: ModelsReport, usual: ModelEntry['parameters']): Child {
  const { models, grades } = report;
  const notes = distinct(models.flatMap((entry) => entry.evidence.notes));
  const isEarlier = ({ evidence }: ModelEntry): number => Number(evidence.grade === 'earlier');
  const isFp4 = models.some(({ kind }) => kind === 'fp4');
  const own = PARAMETERS.filter(({ name }) => !isFp4 || models.some(({ parameters }) => name in parameters));
  const columns = COLUMNS.filter((column) => own.some(({ name }) => name === column));
  const rows = models
    .toSorted((x, y) => isEarlier(x) - isEarlier(y))
    .map((entry) => {
      const { parameters, evidence } = entry;
      return [
        h(
          'strong',
          {},
          entry.card ? `${modelLabel(entry.card)}, as ${modelLabel(entry.model)}` : modelLabel(entry.model),
        ),
        [
          gradeTag(evidence.grade),
          h(
            'sup',
            {},
            evidence.notes
              .map((text) => notes.indexOf(text) + 1)
              .sort((x, y) => x - y)
              .join(','),
          ),
        ],
        entry.architecture === null
          ? generationLabel(entry)
          : [h('small', {}, vendorOf(entry), ' '), generationLabel(entry)],
        ...columns.map((name) => String(parameters[name] ?? (name in parameters ? 'none' : ''))),
        h(
          'small',
          { class: 'remarks' },
          [AMD_CARDS[entry.model], entry.instructions.join(', '), remarksOn(entry, usual)]
            .filter(Boolean)
            .join('; '),
        ),
      ];
    });
  const rest = PARAMETERS.slice(COLUMNS.length).map(({ name }) => `${name}=${usual[name]}`);
  return [
    card(
      `${inputLabel(models[0])} in, ${models[0].out} out`,
      table(
        'Models',
        ['Model', 'Evidence', 'Generation', ...columns, 'Instructions and remarks'],
        rows,
        `lll${'r'.repeat(columns.length - 1)}`,
      ),
      !isFp4 && note('Unless a row says otherwise: ', code(rest.join(' '))),
      models.some((entry) => vendorOf(entry) === 'AMD') &&
        note('AMD’s units are of other kinds: their parameters are fixed, and those defaults do not apply.'),
      fp8Note(models[0].in),
      models[0].sparse &&
        note('The positions that A does not store are dropped first, so a block counts stored products.'),
      actions(reportButton('models', () => report)),
    ),
    card(
      'What the evidence covers',
      h(
        'ul',
        { class: 'grades' },
        Object.entries(grades).map(([grade, meaning]) => h('li', {}, gradeTag(grade), meaning)),
      ),
      h(
        'ol',
        {},
        notes.map((text) => h('li', {}, text)),
      ),
    ),
    card(
      'What the parameters mean',
      facts(Object.fromEntries(own.map(({ name, meaning }) => [name, meaning]))),
    ),
  ];
}

export const modelsView: View = {
  name: 'models',
  tab: 'Models',
  title: 'Models',
  lead: 'How each GPU adds a block of products, and what has been measured to support it.',
  defaults: { in: 'fp16', out: 'fp32', model: '', ...unset(FORMAT_SETTINGS) },
  controls: (form) => [formatFields(form), form.text('model', 'Your card', 'all; RTX 3090; MI300X')],

  async run(run) {
    const { settings, work } = run;
    const [custom] = (await work.models({ model: 'custom', in: 'fp16', out: 'fp32' })).models;
    run.show(draw(await work.models(settings), custom.parameters));
    run.showCommands(commandLine('models', flagsOfSettings(settings)));
  },
};
