// Pieces that many results are made of.

import type { ModelEntry, VectorRow } from 'tcemu';
import { modelLabel } from '../kit/catalogue.js';
import { alertOf, button, type Child, fill, h } from '../kit/dom.js';
import {
  type FormatNames,
  formatSettings,
  operandSettings,
  otherFp8,
  type RowValues,
} from '../kit/formats.js';
import { formatLink, type Settings } from '../kit/link.js';
import { count } from './numbers.js';

const COPIED_MS = 1500;
const DOWNLOAD_MS = 60_000;

export const card = (title: Child, ...children: Child[]): HTMLElement =>
  h('section', { class: 'card' }, title && h('h2', {}, title), children);

export const note = (...children: Child[]): HTMLElement => h('p', { class: 'note' }, children);
export const code = (text: string): HTMLElement => h('code', {}, text);
export const actions = (...children: Child[]): HTMLElement => h('div', { class: 'actions' }, children);

/** What is too wide scrolls by itself, from the keyboard too. */
export const scroller = (label: string, content: Child): HTMLElement =>
  h('div', { class: 'scroller', role: 'group', 'aria-label': label, tabindex: 0 }, content);

/** `align` has an r for each column that is set to the right. */
export function table(
  label: string,
  head: readonly string[],
  rows: readonly Child[][],
  align = '',
): HTMLElement {
  const side = (column: number): string | undefined => (align[column] === 'r' ? 'right' : undefined);
  const cells = (row: Child[]): HTMLElement =>
    h(
      'tr',
      {},
      row.map((cell, i) => h('td', { class: side(i) }, cell)),
    );
  const heads = head.map((text, i) => h('th', { scope: 'col', class: side(i) }, text));
  return scroller(label, h('table', {}, h('thead', {}, h('tr', {}, heads)), h('tbody', {}, rows.map(cells))));
}

export function facts(entries: Record<string, Child>): HTMLElement {
  const items = Object.entries(entries).map(([name, value]) =>
    h('div', {}, h('dt', {}, name), h('dd', {}, value)),
  );
  return h('dl', { class: 'facts' }, items);
}

export function downloadButton(
  label: string,
  name: string,
  content: () => BlobPart | Promise<BlobPart>,
): HTMLElement {
  const save = async (): Promise<void> => {
    const href = URL.createObjectURL(new Blob([await content()]));
    h('a', { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
  };
  const element = button(label, () => void save().catch((error) => element.after(alertOf(error))));
  return element;
}

export const reportButton = (name: string, report: () => unknown): HTMLElement =>
  downloadButton('Download report', `${name}.json`, () => `${JSON.stringify(report(), null, 2)}\n`);

export function copyButton(label: string, text: () => string): HTMLElement {
  const copy = async (): Promise<void> => navigator.clipboard.writeText(text());
  const say = (answer: string): void => {
    fill(element, answer);
    setTimeout(() => fill(element, label), COPIED_MS);
  };
  const onclick = (): void =>
    void copy().then(
      () => say('Copied'),
      () => say('Not allowed: copy it by hand'),
    );
  const element = button(label, onclick, { 'aria-live': 'polite' });
  return element;
}

const unbrokenFlags = (text: string): Child =>
  text.split(/([ \n])/).map((piece) => (piece.startsWith('--') ? h('span', {}, piece) : piece));

export const flagsCode = (text: string): HTMLElement => h('code', { class: 'flags' }, unbrokenFlags(text));
export const commandText = (text: string): HTMLElement => h('pre', { class: 'command' }, unbrokenFlags(text));

export function commandBox(lines: readonly string[]): HTMLElement {
  const text = lines.join('\n');
  return card(
    'The same on the command line',
    commandText(text),
    actions(
      copyButton('Copy command', () => text),
      copyButton('Copy link', () => location.href),
    ),
  );
}

export const bothNaNNote = ({ bothNaN = 0 }: { bothNaN?: number }): Child =>
  bothNaN > 0 &&
  note(`Not counted: ${count(bothNaN)} where both give NaN, which each vendor writes with its own bits.`);

export const otherFp8Note = (
  model: string,
  input: string,
  against: string,
  otherInput: string,
): HTMLElement =>
  note(
    `${modelLabel(model)} takes ${input} and ${modelLabel(against)} takes ${otherInput}, which are different formats. The same numbers were rounded for each.`,
  );

/** Why some GPUs that have fp8 are missing from a list. */
export function fp8Note(input: string): Child {
  const other = otherFp8(input);
  if (other === undefined) return undefined;
  const whose = other.includes('fnuz') ? 'MI300’s fp8' : 'The fp8 of NVIDIA and of MI355';
  return note(
    `${whose} is ${other}, a different format. Explain and Multiply can compare the two, by rounding the same numbers for each.`,
  );
}

export const gradeTag = (grade: string): HTMLElement => h('span', { class: `grade ${grade}` }, grade);

/** Each GPU with its grade. References have none to give. */
export const gradeList = (entries: readonly ModelEntry[]): Child =>
  entries
    .filter(({ evidence }) => evidence.grade !== 'definition')
    .map(({ card, model, evidence }) => [
      h('span', { class: 'graded' }, modelLabel(card ?? model), ' ', gradeTag(evidence.grade)),
      ' ',
    ]);

/** The models and formats that a row is explained with. */
export type Pair = FormatNames & { model: string; against: string };

/** Explain's settings for a row: as bit patterns, unless `values` has its operands as numbers. */
export function explainSettings(pair: Pair, row: VectorRow, values?: RowValues): Settings {
  return {
    model: pair.model,
    against: pair.against,
    ...formatSettings(pair),
    ...operandSettings(row, values),
  };
}

/** Browsers refuse addresses of megabytes. */
const MAX_LINKED_PRODUCTS = 2 ** 14;

export function explainLink(pair: Pair, row: VectorRow): Child {
  if (row.a.length > MAX_LINKED_PRODUCTS) return 'too long for a link';
  return h('a', { href: formatLink('explain', explainSettings(pair, row)) }, 'Explain');
}
