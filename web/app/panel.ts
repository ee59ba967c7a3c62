// What every view has: its form, its run with progress and Cancel, its result or error, and its command line.

import { proxy } from 'comlink';
import type { ModelsReport } from 'tcemu';
import { Form } from '../controls/form.js';
import { card, commandBox } from '../draw/parts.js';
import { alertOf, fill, h } from '../kit/dom.js';
import { formatLink, type Settings } from '../kit/link.js';
import type { Run, View } from '../views/view.js';
import { currentWorker, stopWorker } from '../work/client.js';
import type { EnginePicker } from './engine-picker.js';
import { Meter, type RunState } from './meter.js';
import { modelNotices } from './model-notices.js';

interface Surroundings {
  catalogue: ModelsReport;
  engine: EnginePicker;
  siblings: HTMLElement | undefined;
  remember(address: string): void;
  forward(address: string, notice: Node): void;
}

const TYPING_PAUSE_MS = 250;

export class Panel {
  readonly element: HTMLElement;
  private readonly view: View;
  private readonly around: Surroundings;
  private readonly form: Form;
  private readonly meter = new Meter(() => this.cancel());
  private readonly messages = h('div');
  private readonly output = h('div', { class: 'output' });
  private readonly commands = h('div', { id: 'commands' });
  private running: Run | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(view: View, settings: Settings, around: Surroundings) {
    this.view = view;
    this.around = around;
    this.form = new Form(settings, around.catalogue, view.controls, {
      edited: () => this.edited(),
      submit: () => void this.start(),
    });
    const isFolded = view.resultFirst && matchMedia('(width < 860px)').matches;
    const onsubmit = (event: Event): void => {
      event.preventDefault();
      void this.start();
      this.meter.element.scrollIntoView({ block: 'nearest' });
    };
    const submit = view.action && h('button', { type: 'submit', class: 'primary' }, view.action);
    this.element = h(
      'div',
      { class: 'panel', 'data-view': view.name },
      h(
        'div',
        { class: 'heading' },
        h('h1', { tabindex: -1 }, view.title),
        h('p', {}, view.lead),
        around.siblings,
      ),
      h(
        'details',
        { class: 'settings card', open: !isFolded },
        h('summary', {}, 'Settings'),
        h('form', { onsubmit }, this.form.element, submit),
      ),
      h('div', { class: 'results' }, this.meter.element, this.messages, this.output, this.commands),
    );
  }

  private edited(): void {
    clearTimeout(this.timer);
    if (this.view.action !== undefined) return;
    this.element.dataset.state = 'running';
    this.timer = setTimeout(() => void this.start(), TYPING_PAUSE_MS);
  }

  private enter(state: RunState): void {
    if (state !== 'running') this.running = undefined;
    this.element.dataset.state = state;
    this.meter.enter(state);
  }

  private async showFallbacks({ work }: Run): Promise<void> {
    for (const reason of await work.takeFallbacks()) {
      if (!this.messages.textContent?.includes(reason))
        this.messages.append(h('p', { class: 'notice' }, reason));
    }
  }

  private newRun(): Run {
    const { catalogue, engine, forward } = this.around;
    const whileCurrent =
      <Args extends unknown[]>(act: (...args: Args) => void) =>
      (...args: Args): void => {
        if (this.running === run) act(...args);
      };
    const run: Run = {
      settings: { ...this.form.values },
      catalogue,
      engine: engine.choice(),
      work: currentWorker().service,
      listen: (listener) => proxy(whileCurrent(listener)),
      show: whileCurrent((...children) => {
        fill(this.output, children);
        this.output.classList.remove('stale');
      }),
      showCommands: whileCurrent((...lines) => fill(this.commands, commandBox(lines))),
      showProgress: whileCurrent((progress, unit) => this.meter.show(progress, unit)),
      ranOn: whileCurrent((name) => {
        this.meter.showEngine(engine.describe(name));
        void this.showFallbacks(run);
      }),
      wait: whileCurrent((request, example) => {
        run.show(card('', h('p', {}, request), example));
        this.enter('waiting');
      }),
      forward: whileCurrent((address, notice) => {
        this.enter('done');
        forward(address, notice);
      }),
    };
    return run;
  }

  async start(notice?: Node): Promise<void> {
    this.cancel();
    const run = this.newRun();
    this.running = run;
    this.around.remember(formatLink(this.view.name, run.settings, this.view.defaults));
    fill(this.messages, notice);
    fill(this.commands);
    this.output.classList.add('stale');
    this.enter('running');
    try {
      await Promise.race([this.view.run(run), currentWorker().failure]);
      if (this.running === run && this.view.name !== 'models') {
        const notices = await modelNotices(run);
        if (this.running === run) this.messages.append(...notices);
      }
      if (this.running === run) this.enter('done');
    } catch (error) {
      if (this.running !== run) return;
      fill(this.messages, alertOf(error));
      fill(this.output);
      fill(this.commands);
      this.enter('failed');
      if (this.view.action !== undefined) this.messages.scrollIntoView({ block: 'nearest' });
    }
  }

  cancel(): void {
    clearTimeout(this.timer);
    if (this.running === undefined) return;
    stopWorker();
    // An earlier result must not stand beside this run's address and command.
    if (this.view.action !== undefined && this.output.classList.contains('stale')) fill(this.output);
    this.enter('cancelled');
  }
}
