import type { MultiwordCurve, Progress } from 'tcemu';
import { row } from '../controls/form.js';
import { inputField } from '../controls/format-fields.js';
import { modelListField } from '../controls/model-fields.js';
import { ROUNDINGS } from '../controls/parameters.js';
import { scaleFields, scheduleFields } from '../controls/schedule-fields.js';
import { Figure } from '../draw/curves.js';
import { actions, downloadButton, note, reportButton } from '../draw/parts.js';
import { scheduleCard } from '../draw/schedule.js';
import { distinct, inputFormats, modelLabel } from '../kit/catalogue.js';
import { commandLine } from '../kit/command.js';
import { type Child, h } from '../kit/dom.js';
import { isScaled } from '../kit/formats.js';
import { splitList } from '../kit/link.js';
import { ORDER_SETTINGS, unset } from '../kit/schedule.js';
import type { View } from './view.js';

/** A library's schedule may differ from one GPU to the next. */
function scheduleCards(curves: readonly MultiwordCurve[]): Child {
  const keyOf = ({ schedule, like }: MultiwordCurve): string => JSON.stringify([schedule, like]);
  const saysMoreThanSplit = ({ schedule = {} }: MultiwordCurve): boolean =>
    Object.keys(schedule).some((name) => name !== 'inputRounding');
  return distinct(curves.filter(saysMoreThanSplit).map(keyOf)).map((key) => {
    const own = curves.filter((curve) => keyOf(curve) === key);
    const models = distinct(own.map(({ model }) => modelLabel(model)));
    return scheduleCard(own[0], `Schedule on ${models.join(', ')}`);
  });
}

export const multiwordView: View = {
  name: 'multiword',
  tab: 'Multi-word',
  title: 'Multi-word',
  lead: 'Split binary64 matrices, 10×n and n×10, into several narrow words, and multiply those on a tensor core. More words help until the unit’s own rounding takes over.',
  action: 'Compute curves',
  resultFirst: true,
  defaults: {
    paper: '',
    model: 'v100;a100;b200;b200,rounding=rne',
    in: 'fp16',
    words: '1,2,3',
    split: 'rne',
    seed: '1',
    'max-n': '1e5',
    // The split's rounding stands for that of the inputs.
    ...unset(['like', 'store', ...ORDER_SETTINGS, 'scale-a', 'scale-b', 'scale-d']),
  },

  controls: (form) => [
    form.checkbox('paper', 'The paper’s three figures'),
    form.values.paper === '' && [
      row(
        inputField(
          form,
          inputFormats(form.catalogue).filter((name) => name !== 'fp64' && !isScaled(name)),
        ),
        form.text('words', 'Words', '1,2,3'),
      ),
      row(
        form.select('split', 'Split rounding', [
          ...ROUNDINGS,
          'rna',
          ...(form.values.like ? [{ value: '', label: '(library’s)' }] : []),
        ]),
        form.text('seed', 'Seed', '1'),
      ),
    ],
    form.text('max-n', 'Largest n', '1e6'),
    form.values.paper === '' && [
      modelListField(form, 'model', 'Model'),
      scheduleFields(form, { store: 'no store', reduce: 'fp32' }),
      scaleFields(form),
    ],
  ],

  async run(run) {
    const { settings, engine, work } = run;
    const { paper, 'max-n': maxN, ...own } = settings;
    const flags = paper === '' ? { ...own, model: splitList(own.model) } : { paper: true };
    run.showCommands(commandLine('multiword', { ...flags, 'max-n': maxN, engine }));
    const figures = new Map<string, Figure>();
    const list = h('div', { class: 'output' });
    const footer = h('div', { class: 'output' });
    run.show(list, footer);
    const add = (curve: MultiwordCurve): void => {
      const figure = figures.get(curve.in) ?? new Figure(curve.in);
      if (!figures.has(curve.in)) list.append(figure.element);
      figures.set(curve.in, figure);
      figure.add(curve);
    };
    const onProgress = run.listen((progress: Progress) => run.showProgress(progress, 'products'));
    const report = await work.multiword(settings, engine, onProgress, run.listen(add));
    run.ranOn(report.engine);
    const files = (await work.multiwordFigures(report)).flatMap((figure) =>
      (['svg', 'csv'] as const).map((kind) =>
        downloadButton(`Download ${figure.in}.${kind}`, `${figure.in}.${kind}`, () => figure[kind]),
      ),
    );
    const hasGaps = report.curves.some(({ points }) => points.some(({ error }) => !error));
    const schedules = h('div', { class: 'output' }, scheduleCards(report.curves));
    if (schedules.hasChildNodes()) footer.after(schedules);
    footer.append(
      note(
        'Errors are in the infinity norm, against the binary64 product.',
        hasGaps && ' Points that overflowed, or have no error, are not drawn.',
      ),
      actions(
        reportButton('multiword', () => report),
        files,
      ),
    );
  },
};
