import type { MultiwordCurve, Progress } from 'tcemu';
import { row } from '../controls/form.js';
import { inputField } from '../controls/format-fields.js';
import { modelListField } from '../controls/model-fields.js';
import { ROUNDINGS } from '../controls/parameters.js';
import { Figure } from '../draw/curves.js';
import { actions, downloadButton, note, reportButton } from '../draw/parts.js';
import { inputFormats } from '../kit/catalogue.js';
import { commandLine } from '../kit/command.js';
import { h } from '../kit/dom.js';
import { splitList } from '../kit/link.js';
import type { View } from './view.js';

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
  },

  controls: (form) => [
    form.checkbox('paper', 'The paper’s three figures'),
    form.values.paper === '' && [
      row(
        inputField(
          form,
          inputFormats(form.catalogue).filter((name) => name !== 'fp64'),
        ),
        form.text('words', 'Words', '1,2,3'),
      ),
      row(form.select('split', 'Split rounding', ROUNDINGS), form.text('seed', 'Seed', '1')),
    ],
    form.text('max-n', 'Largest n', '1e6'),
    form.values.paper === '' && modelListField(form, 'model', 'Model'),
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
