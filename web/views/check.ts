import type { Progress } from 'tcemu';
import { actions, card, copyButton, note, reportButton } from '../draw/parts.js';
import { commandLine } from '../kit/command.js';
import { h } from '../kit/dom.js';
import type { View } from './view.js';

export const checkView: View = {
  name: 'check',
  tab: 'Models',
  title: 'Check my GPU',
  lead: "Test this browser's WebGPU adapter against the reference, and time it. The report stays here unless you paste it somewhere.",
  action: 'Check again',
  defaults: {},
  controls: () =>
    note('It takes some seconds. With no adapter, or by your choice of engine, it checks the CPU.'),

  async run(run) {
    const { engine } = run;
    run.showCommands(commandLine('engines', { check: true, engine }));
    run.show();
    const report = await run.work.checkEngine(
      engine,
      run.listen((progress: Progress) => run.showProgress(progress, 'steps')),
    );
    run.ranOn(report.engine);
    const verdict = report.passed
      ? h('span', { class: 'good' }, '✓ Every bit agrees')
      : h('span', { class: 'bad' }, '✗ This engine gives wrong bits');
    run.show(
      card(
        verdict,
        h('pre', { class: 'command' }, report.text),
        actions(
          copyButton('Copy the report', () => report.text),
          reportButton('check', () => report),
        ),
      ),
    );
  },
};
