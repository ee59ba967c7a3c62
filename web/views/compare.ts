import type { SweepProgress, SweepReport } from 'tcemu';
import { row } from '../controls/form.js';
import { ensembleField, formatFields } from '../controls/format-fields.js';
import { HeatMap } from '../draw/heat-map.js';
import { actions, card, fp8Note, gradeList, note, reportButton } from '../draw/parts.js';
import { generations } from '../kit/catalogue.js';
import { commandLine } from '../kit/command.js';
import { FORMAT_SETTINGS, formatSettings, inputLabel, isScaled } from '../kit/formats.js';
import { formatLink, joinList } from '../kit/link.js';
import { flagsOfSettings, unset } from '../kit/schedule.js';
import { vendorOf } from '../kit/vendors.js';
import type { View } from './view.js';

export const compareView: View = {
  name: 'compare',
  tab: 'Compare',
  title: 'Compare',
  lead: 'Every generation of NVIDIA’s and AMD’s that has a format, against every other, on the same inputs.',
  action: 'Compare',
  resultFirst: true,
  defaults: {
    in: 'fp16',
    out: 'fp32',
    ensemble: 'narrow',
    samples: '1e6',
    seed: '0',
    k: '',
    ...unset(FORMAT_SETTINGS),
  },

  controls: (form) => [
    formatFields(form),
    ensembleField(form),
    row(form.text('samples', 'Samples', '1e6'), form.text('seed', 'Seed', '0')),
    form.text('k', form.values.sparse ? 'Positions, k' : 'Products, k', 'by format'),
  ],

  async run(run) {
    const { settings, engine, work } = run;
    const entries = generations((await work.models(settings)).models);
    const formats = formatSettings(entries[0]);
    const names = entries.map((entry) => entry.model);
    // Mismatch is symmetric, so each model meets only those after it.
    const sweeps = names.slice(0, -1).map((model, i) => ({ model, against: names.slice(i + 1) }));
    const map = new HeatMap(entries, (model, against) => formatLink('hunt', { model, against, ...formats }));
    const graded = entries.filter(
      (entry) => settings.sparse || isScaled(settings.in) || vendorOf(entry) === 'AMD',
    );
    const reports: SweepReport[] = [];
    run.showCommands(
      ...sweeps.map((pair) => commandLine('sweep', { ...pair, ...flagsOfSettings(settings), engine })),
    );
    run.show(
      card(
        `Share of ${inputLabel(entries[0])} inner products whose bits differ, in %`,
        note(
          'Choose a cell to hunt for a small input on which that pair differs, and see why. The arrow keys move between cells.',
        ),
        map.element,
        note(
          'exact is the true sum, rounded once. fma is a chain of IEEE fused multiply-adds, as a CPU computes it.',
          names.includes('mi210') && ' MI210 and MI250X have the same unit.',
        ),
        fp8Note(entries[0].in),
        graded.length > 0 && note('Evidence: ', gradeList(graded)),
        actions(reportButton('compare', () => ({ version: 1, sweeps: reports }))),
      ),
    );

    const began = performance.now();
    for (const [index, { model, against }] of sweeps.entries()) {
      const onProgress = run.listen(({ report, done, total }: SweepProgress) => {
        for (const [i, comparison] of report.comparisons.entries()) map.set(index, index + 1 + i, comparison);
        reports[index] = report;
        const seconds = (performance.now() - began) / 1000;
        run.showProgress({ done: index * total + done, total: sweeps.length * total, seconds }, 'samples');
        run.ranOn(report.engine);
      });
      await work.sweep({ ...settings, model, against: joinList(against) }, engine, onProgress);
    }
  },
};
