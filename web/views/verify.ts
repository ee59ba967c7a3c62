import type { Progress, VerifyReport } from 'tcemu';
import { fileField } from '../controls/file-field.js';
import { modelField } from '../controls/model-fields.js';
import { count, plural } from '../draw/numbers.js';
import { actions, card, code, explainLink, note, reportButton, table } from '../draw/parts.js';
import { distinct, modelLabel } from '../kit/catalogue.js';
import { commandLine } from '../kit/command.js';
import { h } from '../kit/dom.js';
import { inputLabel } from '../kit/formats.js';
import type { NamedFile } from '../work/operands.js';
import type { View } from './view.js';

const SETS_DETAILED = 20;

let files: NamedFile[] = [];

function mismatchCard(set: VerifyReport['sets'][number]): HTMLElement {
  const { name, model, mismatches, bothNaN, examples, alternatives } = set;
  const matching = alternatives
    .filter((alternative) => alternative.otherRowsToo)
    .map((alternative) => alternative.model);
  const rows = examples.map((row) => [
    String(row.line),
    code(row.d),
    code(row.other),
    explainLink({ ...set, against: matching[0] ?? '' }, row),
  ]);
  return card(
    `Mismatches in ${name}`,
    h(
      'p',
      {},
      matching.length > 0
        ? `These rows match ${matching.map(modelLabel).join(', ')}.`
        : 'No other known model matches all the rows tried.',
    ),
    bothNaN !== undefined &&
      h(
        'p',
        {},
        `In ${bothNaN === mismatches ? 'every one' : count(bothNaN)} of these, both results are NaN, and only the NaN’s bits differ.`,
      ),
    table('Mismatches', ['Line', 'Recorded', modelLabel(model), 'Bits'], rows, 'r'),
  );
}

function summaryCard(report: VerifyReport): HTMLElement {
  const { samples, mismatches, sets } = report;
  const rows = sets.map((set) => [
    set.mismatches === 0
      ? h('span', { class: 'good' }, '✓ match')
      : [
          h('span', { class: 'bad' }, `✗ ${count(set.mismatches)} wrong`),
          set.bothNaN !== undefined && note(`${count(set.bothNaN)} of them both NaN`),
        ],
    count(set.samples),
    modelLabel(set.model),
    `${inputLabel(set)} → ${set.out}`,
    set.name,
  ]);
  return card(
    `${plural(mismatches, 'mismatch', 'es')} in ${plural(samples, 'recorded result')}`,
    table('Sets', ['Result', 'Samples', 'Model', 'Formats', 'File'], rows, 'lr'),
    actions(reportButton('verify', () => report)),
  );
}

export const verifyView: View = {
  name: 'verify',
  tab: 'Files',
  title: 'Verify',
  lead: 'Check results recorded on a GPU against the models. Your files are read in this browser, and go nowhere.',
  action: 'Verify',
  defaults: { model: '' },

  controls: (form) => [
    fileField(
      {
        name: 'recordings',
        label:
          files.length > 0
            ? `${plural(files.length, 'file')} chosen. Drop others to replace them.`
            : 'Drop vector files or capture folders here.',
        buttons: [{ label: 'Choose files' }, { label: 'Choose a folder', folder: true }],
      },
      (chosen) => {
        files = chosen;
        form.submit();
      },
    ),
    modelField(form, 'model', 'Model', 'as the files name it'),
  ],

  async run(run) {
    const { settings, engine } = run;
    const paths = distinct(files.map(({ name }) => name.split('/')[0]));
    run.showCommands(
      commandLine('verify', { ...settings, engine }, paths.length > 0 ? paths : ['vectors.jsonl']),
    );
    if (files.length === 0) {
      return run.wait(
        'Give a folder of captures (a_GPU_FORMAT.txt with its b_, c_ and d_ files), or vector files (.jsonl, or a list in .json) with rows in hex:',
        h(
          'pre',
          { class: 'command' },
          '{"model":"v100","in":"fp16","out":"fp32","a":["3e00","1000"],"b":["3e00","0c00"],"c":"00000000","d":"40100000"}',
        ),
      );
    }
    const onProgress = run.listen((progress: Progress) => run.showProgress(progress, 'samples'));
    const report = await run.work.verify(files, settings.model, engine, onProgress);
    run.ranOn(report.engine);
    run.show(
      summaryCard(report),
      report.sets
        .filter((set) => set.mismatches > 0)
        .slice(0, SETS_DETAILED)
        .map(mismatchCard),
    );
  },
};
