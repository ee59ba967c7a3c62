// A match's report: the verdict, the schedules behind it, and where nothing matches, the diagnosis.
import type { MatchReport } from 'tcemu';
import { matchMap } from '../draw/match-map.js';
import { count, place, plural, shapeText } from '../draw/numbers.js';
import { actions, card, commandText, copyButton, facts, note, reportButton, table } from '../draw/parts.js';
import { remarkList } from '../draw/schedule.js';
import { distinct, modelLabel } from '../kit/catalogue.js';
import { type Child, h } from '../kit/dom.js';
import type { Matched } from '../work/match-files.js';

type Entry = MatchReport['unconfirmed'][number];

const SCHEDULES_SHOWN = 6;
const SUSPECTS_SHOWN = 8;

const scheduleWords = ({ description, model }: Entry): string => description.slice(`${model} with `.length);

/** One row for each schedule, with all the cards on which it fits. */
function scheduleTable(label: string, entries: readonly Entry[]): Child {
  const schedules = distinct(entries.map(scheduleWords));
  const rows = schedules
    .slice(0, SCHEDULES_SHOWN)
    .map((words) => [
      distinct(
        entries.filter((entry) => scheduleWords(entry) === words).map(({ model }) => modelLabel(model)),
      ).join(', '),
      words,
    ]);
  const more = schedules.length - rows.length;
  return [
    h('div', { class: 'wrapping' }, table(label, ['Cards', 'Schedule'], rows)),
    more > 0 && note(`The report has ${count(more)} more.`),
  ];
}

function verdictCard({ report, notes }: Matched): HTMLElement {
  const { found, suspectCount, schedules } = report;
  const [tone, title] = found
    ? ['good', 'Every bit is reproduced']
    : suspectCount > 0
      ? ['bad', plural(suspectCount, 'suspect element')]
      : ['calm', 'No exact match, and no suspects'];
  return card(
    '',
    h('h2', { class: `verdict ${tone}` }, title),
    h('p', { id: 'verdict' }, report.verdict),
    note(
      `D is ${shapeText(report.shape)}. Tried ${count(schedules.tried)} of ${count(schedules.all)} schedules.`,
    ),
    notes.map((text) => note(text)),
    remarkList(report.remarks),
    actions(reportButton('match', () => report)),
  );
}

function diagnosisCard({ diagnosis, shape, suspects, suspectCount }: MatchReport): Child {
  if (diagnosis === null) return undefined;
  const { map, pattern, slip, allowance } = diagnosis;
  const listed = suspects.slice(0, SUSPECTS_SHOWN).map(place).join(' ');
  return card(
    suspectCount > 0 ? 'Where the suspects lie' : 'Where D differs from the closest schedule',
    matchMap(map, shape, pattern),
    facts({
      Pattern: pattern,
      ...(slip && { 'A slip that fits': slip }),
      ...(listed && {
        'Suspects, as (row, column) from 0': suspectCount > SUSPECTS_SHOWN ? `${listed} …` : listed,
      }),
      'The bound allows for': allowance,
    }),
  );
}

function candidatesCard({ found, candidates, unconfirmed }: MatchReport, command: string): HTMLElement {
  const [best] = candidates;
  const isBest = (entry: Entry): boolean => scheduleWords(entry) === scheduleWords(best);
  const rivals = (title: string, label: string, entries: readonly Entry[]): Child =>
    entries.length > 0 && [h('p', {}, title), scheduleTable(label, entries)];
  return card(
    found ? 'What gives D' : 'The closest schedule',
    scheduleTable('The best candidate', candidates.filter(isBest)),
    !found && note(`It misses ${plural(best.mismatches, 'element')}.`),
    h('div', { id: 'gemm-command' }, commandText(command)),
    actions(copyButton('Copy gemm command', () => command)),
    rivals(
      'The data cannot part it from these, which give every bit too:',
      'Rivals',
      candidates.filter((entry) => !isBest(entry)),
    ),
    rivals(
      'These agree with a sample of D, and were not run on all of it:',
      'Unconfirmed rivals',
      unconfirmed,
    ),
  );
}

/** `command` is the gemm command of the first candidate. */
export const matchResult = (matched: Matched, command: string): Child => [
  verdictCard(matched),
  diagnosisCard(matched.report),
  candidatesCard(matched.report, command),
];
