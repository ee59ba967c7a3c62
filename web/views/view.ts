import type { Remote } from 'comlink';
import type { ModelsReport, Progress } from 'tcemu';
import type { Form } from '../controls/form.js';
import type { Child } from '../kit/dom.js';
import type { Settings } from '../kit/link.js';
import type { Service } from '../work/service.js';

/** One computation of a view. Once it is cancelled, `work` never answers and the rest do nothing. */
export interface Run {
  readonly settings: Settings;
  readonly catalogue: ModelsReport;
  /** Nothing for the automatic choice. */
  readonly engine: string | undefined;
  readonly work: Remote<Service>;
  /** Makes a function that the worker can call. */
  listen<Args extends unknown[]>(listener: (...args: Args) => void): (...args: Args) => void;
  show(...children: Child[]): void;
  showCommands(...lines: string[]): void;
  showProgress(progress: Progress, unit: string): void;
  /** Says which engine did the arithmetic. */
  ranOn(engine: string): void;
  /** Ends the run, saying what the user must give first. */
  wait(request: string, example?: Node): void;
  /** Goes on to another view, with a notice above its result. */
  forward(address: string, notice: Node): void;
}

export interface View {
  /** Its name in the address. */
  readonly name: string;
  /** Neighbouring views may share a tab. */
  readonly tab: string;
  readonly title: string;
  readonly lead: string;
  readonly defaults: Settings;
  /** The label of the button that runs it. With none, it runs at every edit. */
  readonly action?: string;
  /** On a phone, its settings start folded, so that the result comes first. */
  readonly resultFirst?: boolean;
  controls(form: Form): Child;
  run(run: Run): Promise<void>;
}
