import type { SweepProgress, SweepReport } from 'tcemu';
import { row } from '../controls/form.js';
import { ensembleField, formatFields } from '../controls/format-fields.js';
import { modelField, modelListField } from '../controls/model-fields.js';
import { causeOf, drawTraces } from '../draw/explanation.js';
import { card, explainSettings } from '../draw/parts.js';
import { modelLabel } from '../kit/catalogue.js';
import { commandLine } from '../kit/command.js';
import { fill, h } from '../kit/dom.js';
import { FORMAT_SETTINGS, formatSettings, isScaled } from '../kit/formats.js';
import { formatLink, splitList } from '../kit/link.js';
import { unset } from '../kit/schedule.js';
import { isAmdName } from '../kit/vendors.js';
import { SweepResult } from './sweep-result.js';
import type { Run, View } from './view.js';

const OPERANDS = ['a', 'b', 'c'];
const RARELY_SET = ['k', 'start', 'generator', ...OPERANDS.map((name) => `bound-${name}`)];
/** A hunt this short is soonest done on the scalar engine, which has nothing to start or compile. */
const BRIEF_HUNT = { samples: '2e4', seed: '', k: '' };

function commandOf({ settings, engine }: Run): string {
  const { model, against, in: input, out, ensemble, samples, seed, k, start, generator } = settings;
  const bounds = OPERANDS.flatMap((name) =>
    settings[`bound-${name}`] ? `${name}=${settings[`bound-${name}`]}` : [],
  );
  const flags = {
    model,
    against: splitList(against),
    in: input,
    out,
    sparse: settings.sparse !== '',
    'scale-kind': settings['scale-kind'],
    group: settings.group,
    ensemble,
    samples,
    seed,
    k,
    start,
    generator,
  };
  return commandLine('sweep', { ...flags, bounds: bounds.join(','), engine });
}

/** Traces a small input on which the first two models differ. */
async function showWhy({ work }: Run, report: SweepReport, place: HTMLElement): Promise<void> {
  const [first] = report.comparisons;
  if (!first?.mismatches) return;
  const pair = { ...report, against: first.against };
  const { model, against } = pair;
  const { example } = await work.hunt({ model, against, ...formatSettings(report), ...BRIEF_HUNT }, 'scalar');
  if (example === null) return;
  const explanation = await work.explain(explainSettings(pair, example));
  const address = formatLink('explain', explainSettings(pair, example, explanation.values));
  const story = [model, against].some(isAmdName)
    ? 'Each unit cuts and rounds in its own places. In this small case, '
    : 'A tensor core lines up its terms under the largest one, and drops the bits beyond a cut before it adds. In this small case, ';
  fill(
    place,
    card(
      `Why ${modelLabel(pair.model)} and ${modelLabel(pair.against)} can differ`,
      h(
        'p',
        {},
        story,
        h('strong', {}, causeOf(explanation)),
        ' ',
        h('a', { href: address }, 'Change the numbers'),
      ),
      drawTraces(explanation),
    ),
  );
}

export const sweepView: View = {
  name: 'sweep',
  tab: 'Sweep',
  title: 'Sweep',
  lead: 'Give the same random inner products, d = a·b + c, to bit-exact models of NVIDIA’s GPUs, or AMD’s, and count where they disagree.',
  action: 'Run sweep',
  resultFirst: true,
  defaults: {
    model: 'h100',
    against: 'a100',
    in: 'fp16',
    out: 'fp32',
    ensemble: 'narrow',
    samples: '1e7',
    seed: '0',
    ...unset([...RARELY_SET, ...FORMAT_SETTINGS]),
  },

  controls: (form) => [
    modelField(form, 'model', 'Model'),
    modelListField(form, 'against', 'Against'),
    formatFields(form),
    ensembleField(form),
    row(form.text('samples', 'Samples', '1e6'), form.text('seed', 'Seed', '0')),
    form.fold(
      'more',
      'More',
      RARELY_SET.some((name) => form.values[name]),
      row(
        form.text('k', form.values.sparse ? 'Positions, k' : 'Products, k', 'by format'),
        form.text('start', 'First index', '0'),
      ),
      !isScaled(form.values.in) &&
        form.select('generator', 'Generator', [{ value: '', label: 'threefry' }, 'mt19937']),
      row(
        (isScaled(form.values.in) ? ['c'] : OPERANDS).map((name) =>
          form.text(`bound-${name}`, `Bound on ${name}`, 'by ensemble'),
        ),
      ),
    ),
  ],

  async run(run) {
    let result: SweepResult | undefined;
    const onProgress = run.listen((progress: SweepProgress) => {
      if (result === undefined) {
        result = new SweepResult(progress.report);
        run.show(result.elements);
      }
      result.update(progress.report);
      run.ranOn(progress.report.engine);
      run.showProgress(progress, 'samples');
    });
    run.showCommands(commandOf(run));
    const report = await run.work.sweep(run.settings, run.engine, onProgress);
    if (result) await showWhy(run, report, result.why);
  },
};
