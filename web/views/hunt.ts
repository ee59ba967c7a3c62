import type { Progress } from 'tcemu';
import { row } from '../controls/form.js';
import { ensembleField, formatFields } from '../controls/format-fields.js';
import { modelField } from '../controls/model-fields.js';
import { plural } from '../draw/numbers.js';
import { bothNaNNote, card, code, explainSettings } from '../draw/parts.js';
import { modelLabel } from '../kit/catalogue.js';
import { commandLine } from '../kit/command.js';
import { h } from '../kit/dom.js';
import { FORMAT_SETTINGS, inputLabel } from '../kit/formats.js';
import { formatLink } from '../kit/link.js';
import { flagsOfSettings, unset } from '../kit/schedule.js';
import type { View } from './view.js';

export const huntView: View = {
  name: 'hunt',
  tab: 'Explain',
  title: 'Hunt',
  lead: 'Search for an input on which two models differ, shrink it, and open it in Explain.',
  action: 'Hunt',
  resultFirst: true,
  defaults: {
    model: '',
    against: '',
    in: 'fp16',
    out: 'fp32',
    ensemble: '',
    samples: '3e7',
    seed: '0',
    k: '',
    ...unset(FORMAT_SETTINGS),
  },

  controls: (form) => [
    modelField(form, 'model', 'Model', 'Choose a model'),
    modelField(form, 'against', 'Against', 'Choose a model'),
    formatFields(form),
    ensembleField(form, 'all, the likeliest most'),
    row(form.text('samples', 'Most samples', '3e7'), form.text('seed', 'Seed', '0')),
    form.text('k', form.values.sparse ? 'Positions, k' : 'Products, k', 'to suit the models'),
  ],

  async run(run) {
    const { settings, engine, work } = run;
    if (settings.model === '' || settings.against === '')
      return run.wait('Choose two models in the settings, and press Hunt.');
    const command = commandLine('hunt', { ...flagsOfSettings(settings), engine });
    run.showCommands(command);
    run.show();
    const report = await work.hunt(
      settings,
      engine,
      run.listen((progress: Progress) => run.showProgress(progress, 'samples')),
    );
    const { model, against, example } = report;
    const tried = plural(report.samples, 'sample');
    run.ranOn(report.engine);
    if (report.proof !== null) {
      const title = `${modelLabel(model)} and ${modelLabel(against)} are provably the same in ${inputLabel(report)}`;
      return run.show(card(title, h('p', {}, report.proof, ' No sample was needed.')));
    }
    if (example === null) {
      const title = `No mismatch between ${modelLabel(model)} and ${modelLabel(against)} in ${tried}`;
      return run.show(
        card(
          title,
          h(
            'p',
            {},
            'That is no proof that they are equal. Raise the samples, or change the seed, to try more.',
          ),
          bothNaNNote(report),
        ),
      );
    }
    const { values } = await work.explain(explainSettings(report, example));
    const notice = h(
      'div',
      { class: 'notice' },
      `A hunt found a mismatch after ${tried}, and shrank it to this. `,
      code(command),
      bothNaNNote(report),
    );
    run.forward(formatLink('explain', explainSettings(report, example, values)), notice);
  },
};
