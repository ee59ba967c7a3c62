// A view's settings and their fields. The fields are a function of the values, and are drawn again when one depends on another.
import type { ModelsReport } from 'tcemu';
import { type Child, fill, h } from '../kit/dom.js';
import type { Settings } from '../kit/link.js';

export type Choice = string | { value: string; label: string; group?: string };

interface Listeners {
  edited(): void;
  submit(): void;
}

export const row = (...fields: Child[]): HTMLElement => h('div', { class: 'field-row' }, fields);

export const field = (label: string, control: HTMLElement): HTMLElement =>
  h('label', { class: 'field' }, h('span', {}, label), control);

export function textBox(
  name: string,
  value: string,
  placeholder: string,
  onEdit: (text: string) => void,
): HTMLElement {
  const oninput = (event: Event): void => onEdit((event.target as HTMLInputElement).value.trim());
  return h('input', {
    name,
    value,
    placeholder,
    oninput,
    spellcheck: 'false',
    autocomplete: 'off',
    autocapitalize: 'off',
  });
}

/** A value that is no choice, as a link may hold, is shown as it is, for the library to judge. */
export function menu(
  name: string,
  value: string,
  choices: readonly Choice[],
  onPick: (value: string) => void,
): HTMLElement {
  const items = choices.map((choice) =>
    typeof choice === 'string' ? { value: choice, label: choice } : choice,
  );
  if (!items.some((item) => item.value === value)) items.unshift({ value, label: value });
  const groups = [...new Set(items.map((item) => item.group))].map((group) => {
    const options = items
      .filter((item) => item.group === group)
      .map((item) => h('option', { value: item.value, selected: item.value === value }, item.label));
    return group ? h('optgroup', { label: group }, options) : options;
  });
  return h(
    'select',
    { name, onchange: (event) => onPick((event.target as HTMLSelectElement).value) },
    groups,
  );
}

export class Form {
  readonly element = h('div', { class: 'fields' });
  readonly values: Settings;
  readonly catalogue: ModelsReport;
  private readonly controls: (form: Form) => Child;
  private readonly listeners: Listeners;
  private readonly unfolded = new Map<string, boolean>();

  constructor(values: Settings, catalogue: ModelsReport, controls: Form['controls'], listeners: Listeners) {
    this.values = { ...values };
    this.catalogue = catalogue;
    this.controls = controls;
    this.listeners = listeners;
    this.redraw();
  }

  private redraw(): void {
    const focused =
      this.element.contains(document.activeElement) && document.activeElement?.getAttribute('name');
    fill(this.element, this.controls(this));
    if (focused) this.element.querySelector<HTMLElement>(`[name="${focused}"]`)?.focus();
  }

  set(changes: Settings): void {
    Object.assign(this.values, changes);
    this.listeners.edited();
  }

  /** `set`, for changes that other fields depend on. */
  reshape(changes: Settings): void {
    this.set(changes);
    this.redraw();
  }

  /** Draws the fields again and runs the view, after a change that is not in the values. */
  submit(): void {
    this.redraw();
    this.listeners.submit();
  }

  text(name: string, label: string, placeholder = ''): HTMLElement {
    return field(
      label,
      textBox(name, this.values[name], placeholder, (text) => this.set({ [name]: text })),
    );
  }

  /** With `reshapes`, other fields depend on it. */
  select(name: string, label: string, choices: readonly Choice[], reshapes = false): HTMLElement {
    const pick = (value: string): void => this[reshapes ? 'reshape' : 'set']({ [name]: value });
    return field(label, menu(name, this.values[name], choices, pick));
  }

  checkbox(name: string, label: string): HTMLElement {
    const onchange = (): void => this.reshape({ [name]: box.checked ? 'true' : '' });
    const box = h('input', { type: 'checkbox', name, checked: this.values[name] === 'true', onchange });
    return h('label', { class: 'check' }, box, label);
  }

  /** Fields that most users leave alone. They start unfolded if any is in use. */
  fold(key: string, label: Child, isUsed: boolean, ...fields: Child[]): HTMLElement {
    const ontoggle = (): void => void this.unfolded.set(key, details.open);
    const details = h(
      'details',
      { class: 'fold', open: this.unfolded.get(key) ?? isUsed, ontoggle },
      h('summary', {}, label),
      h('div', { class: 'fields' }, fields),
    );
    return details;
  }
}
