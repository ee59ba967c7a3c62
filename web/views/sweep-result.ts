// A sweep's report, kept up to date in place so that focus and clicks survive its progress.

import { type SweepComparison, type SweepReport, sweepDistances } from 'tcemu';
import { Chart } from '../draw/chart.js';
import { wordStrip } from '../draw/explanation.js';
import { drawHistogram } from '../draw/histogram.js';
import { count, percent, plural } from '../draw/numbers.js';
import {
  actions,
  bothNaNNote,
  card,
  code,
  explainLink,
  facts,
  note,
  reportButton,
  table,
} from '../draw/parts.js';
import { modelLabel } from '../kit/catalogue.js';
import { fill, h } from '../kit/dom.js';
import { inputLabel } from '../kit/formats.js';

class ComparisonCard {
  readonly element: HTMLElement;
  private readonly headline = h('div', { class: 'headline' });
  private readonly chart = new Chart('Histogram', 210);
  private readonly histogram = h(
    'div',
    {},
    this.chart.element,
    note(
      'A bar counts distances up to its label, beyond the next bar toward the middle. Bars can differ in range.',
    ),
  );
  private readonly findings = h('div', { class: 'findings' });
  private readonly examples = h('div');
  private readonly fold = h(
    'details',
    { class: 'fold', hidden: true },
    h('summary', {}, 'The first samples that differ'),
    this.examples,
  );
  private examplesShown = 0;

  constructor() {
    this.element = card(
      '',
      h('div', { class: 'comparison' }, this.headline, this.histogram),
      this.findings,
      this.fold,
    );
  }

  update(report: SweepReport, comparison: SweepComparison): void {
    const { rate, mismatches, interval, examples } = comparison;
    const [model, against] = [report.model, comparison.against].map(modelLabel);
    const pair = [h('strong', {}, model), ' and ', h('strong', {}, against)];
    fill(
      this.headline,
      h(
        'h2',
        {},
        h('span', { class: mismatches > 0 ? 'rate' : 'rate none' }, percent(rate)),
        ` of ${inputLabel(report)} inner products give different bits on `,
        pair,
      ),
      note(
        `${count(mismatches)} of ${plural(report.samples, 'sample')}.`,
        h('br'),
        `95% interval: ${interval.map((bound) => percent(bound)).join(' to ')}.`,
      ),
      bothNaNNote(comparison),
    );
    this.histogram.hidden = this.findings.hidden = mismatches === 0;
    if (mismatches === 0) return;
    const distances = sweepDistances(report, comparison);
    drawHistogram(this.chart, distances, mismatches, `${model.split(',')[0]} − ${against.split(',')[0]}`);
    fill(this.findings, facts(Object.fromEntries(distances.findings.map(({ name, text }) => [name, text]))));
    if (examples.length === this.examplesShown) return;
    this.examplesShown = examples.length;
    this.fold.hidden = false;
    const rows = examples.map((row) => [
      count(row.index),
      explainLink({ ...report, against: comparison.against }, row),
      wordStrip(row.d, row.other, row.out),
      wordStrip(row.other, row.d, row.out),
    ]);
    fill(this.examples, table('Samples that differ', ['Index', 'Bits', model, against], rows, 'r'));
  }
}

export class SweepResult {
  readonly elements: HTMLElement[];
  /** After the first comparison: room to say why it differs. */
  readonly why = h('div', { id: 'why' });
  private readonly cards: ComparisonCard[];
  private readonly summary = h('div');
  private report: SweepReport;

  constructor(report: SweepReport) {
    this.report = report;
    this.cards = report.comparisons.map(() => new ComparisonCard());
    const download = actions(reportButton('sweep', () => this.report));
    const elements = this.cards.map(({ element }) => element).toSpliced(1, 0, this.why);
    this.elements = [...elements, card(`Results of ${modelLabel(report.model)}`, this.summary, download)];
  }

  update(report: SweepReport): void {
    this.report = report;
    for (const [i, comparison] of report.comparisons.entries()) this.cards[i].update(report, comparison);
    const classes = Object.entries(report.classes).filter(([, found]) => found > 0);
    fill(
      this.summary,
      facts({
        Digest: h('span', { id: 'digest' }, code(report.digest)),
        Samples: `${count(report.samples)}, ${report.ensemble}, k = ${report.k}, seed ${report.seed}`,
        Classes: classes.map(([name, found]) => `${count(found)} ${name}`).join(', '),
      }),
    );
  }
}
