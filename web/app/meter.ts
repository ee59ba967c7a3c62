// The strip above a result: progress, rate, engine and Cancel.
import type { Progress } from 'tcemu';
import { amount, count, duration } from '../draw/numbers.js';
import { button, fill, h } from '../kit/dom.js';

const WORDS = {
  running: 'Running',
  done: 'Done',
  cancelled: 'Cancelled',
  failed: 'Stopped',
  waiting: 'Ready',
};

export type RunState = keyof typeof WORDS;

export class Meter {
  readonly element: HTMLElement;
  private readonly state = h('strong', { role: 'status' });
  private readonly figures = h('span', { id: 'progress' });
  private readonly timeLeft = h('span');
  private readonly engine = h('span', { id: 'ran-on' });
  private readonly bar = h('progress', { 'aria-label': 'Progress' });
  private readonly cancel: HTMLButtonElement;

  constructor(onCancel: () => void) {
    this.cancel = button('Cancel', onCancel, { title: 'Esc' });
    const text = h('p', {}, this.state, this.figures, this.timeLeft, this.engine);
    this.element = h('div', { class: 'meter' }, text, this.cancel, this.bar);
  }

  enter(state: RunState): void {
    fill(this.state, WORDS[state]);
    fill(this.timeLeft);
    this.cancel.hidden = state !== 'running';
    if (state === 'running') {
      fill(this.figures);
      fill(this.engine);
      this.bar.removeAttribute('value');
    } else {
      this.bar.value = state === 'done' ? 1 : Math.max(this.bar.position, 0);
    }
  }

  show({ done, total, seconds }: Progress, unit: string): void {
    const isPartial = done < total && Number.isFinite(total);
    const rate = done > 0 && seconds > 0 ? done / seconds : undefined;
    const part = `${count(done)}${isPartial ? ` of ${count(total)}` : ''} ${unit}`;
    fill(this.figures, part, rate !== undefined && ` in ${duration(seconds)} · ${amount(rate)}/s`);
    fill(this.timeLeft, isPartial && rate !== undefined && `${duration((total - done) / rate)} left`);
    if (Number.isFinite(total) && total > 0) this.bar.value = done / total;
  }

  showEngine(description: string): void {
    fill(this.engine, `on ${description}`);
  }
}
