import type { MatchReport, Progress } from 'tcemu';
import { formatFields } from '../controls/format-fields.js';
import { MatrixSlots, scaleNames } from '../controls/matrix-slots.js';
import { modelField } from '../controls/model-fields.js';
import { scaleFields, scheduleFields } from '../controls/schedule-fields.js';
import { actions, card, downloadButton, gradeList } from '../draw/parts.js';
import { commandLine, pathWord } from '../kit/command.js';
import { type Child, h } from '../kit/dom.js';
import { FORMAT_SETTINGS, isScaled } from '../kit/formats.js';
import { EXAMPLE_FORMAT, MATCH_EXAMPLES, type MatchExample } from '../kit/match-examples.js';
import { flagsOfSettings, QUANTISING_SETTINGS, SCHEDULE_SETTINGS, unset } from '../kit/schedule.js';
import { matchResult } from './match-result.js';
import type { Run, View } from './view.js';

const OPEN = 'search';
const PATHS = ['A.npy', 'B.npy', 'D.npy'];
const SOURCES = [
  { value: '', label: 'Your own files' },
  ...Object.entries(MATCH_EXAMPLES).map(([value, { title }]) => ({
    value,
    label: title,
    group: 'Emulated examples',
  })),
];

const slots = new MatrixSlots(['A', 'B', 'D', 'C'], { example: '' });

/** A search's total is only its bound, so at the end the meter shows just what was done. */
async function search<Result>(
  run: Run,
  start: (listener: (progress: Progress) => void) => Promise<Result>,
): Promise<Result> {
  let last: Progress | undefined;
  const result = await start(
    run.listen((progress: Progress) => {
      last = progress;
      run.showProgress(progress, 'products');
    }),
  );
  if (last) run.showProgress({ ...last, total: last.done }, 'products');
  return result;
}

async function runExample(run: Run): Promise<void> {
  const { settings, engine } = run;
  run.showCommands(commandLine('match', { in: EXAMPLE_FORMAT, engine }, PATHS));
  const matched = await search(run, (listener) => run.work.matchExample(settings, engine, listener));
  const { report, files } = matched;
  run.ranOn(report.engine);
  const { story } = MATCH_EXAMPLES[settings.example as MatchExample];
  run.show(
    h(
      'p',
      { class: 'notice' },
      h('strong', {}, 'An emulated example: no GPU computed this D. '),
      `${story} The search is told only that the inputs are ${EXAMPLE_FORMAT}.`,
    ),
    matchResult(matched, commandLine('gemm', {}, PATHS.slice(0, 2), report.candidates[0].arguments)),
    card(
      'The example’s files',
      actions(
        Object.entries(files).map(([name, bytes]) => downloadButton(`Download ${name}`, name, () => bytes)),
      ),
    ),
  );
}

/** With scales or sparsity, the cards that a search finds may be guesses. A card that was named is graded as in any view. */
async function searchedEvidence({ settings, work }: Run, { candidates }: MatchReport): Promise<Child> {
  if (settings.model || !(settings.sparse || isScaled(settings.in))) return undefined;
  const { models } = await work.models({ ...settings, out: settings.out || 'fp32' });
  const found = models.filter(({ model }) => candidates.some((candidate) => candidate.model === model));
  return h('p', { class: 'notice' }, 'Evidence for these cards: ', gradeList(found));
}

async function runFiles(run: Run): Promise<void> {
  const { settings, engine } = run;
  const { example, seed, ...known } = settings;
  const files = slots.chosen(settings);
  const { A, B, C, D } = files;
  const scales = scaleNames(files);
  const paths = A && B && D ? [A.name, B.name, D.name] : PATHS;
  run.showCommands(commandLine('match', { ...flagsOfSettings(known), ...scales, c: C?.name, engine }, paths));
  if (!(A && B && D))
    return run.wait(
      'Give A and B, and the D that your GPU made of them, as .npy, .npz, .safetensors, .mat, CSV or text files.',
    );
  const matched = await search(run, (listener) => run.work.match(files, settings, engine, listener));
  const { report } = matched;
  // As the command's report has them: the library knows no file's name.
  const fileWords = [
    ...Object.entries(scales).flatMap(([slot, name]) => [`--${slot}`, name]),
    ...(known.bits ? ['--bits'] : []),
  ];
  for (const entry of [...report.candidates, ...report.unconfirmed])
    entry.arguments = [...(C ? [pathWord(C.name)] : []), ...entry.arguments, ...fileWords];
  run.ranOn(report.engine);
  const evidence = await searchedEvidence(run, report);
  run.show(
    evidence,
    matchResult(matched, commandLine('gemm', {}, [A.name, B.name], report.candidates[0].arguments)),
  );
}

export const matchView: View = {
  name: 'match',
  tab: 'Match',
  title: 'Match',
  lead: 'Your GPU gave this; why? Find the card and schedule that give every bit of D, or else the elements that no order of summation can. Your files are read in this browser, and go nowhere.',
  action: 'Match',
  resultFirst: true,
  defaults: {
    example: 'split',
    seed: '',
    in: 'bf16',
    ...unset([
      'out',
      'model',
      ...FORMAT_SETTINGS,
      ...SCHEDULE_SETTINGS,
      ...QUANTISING_SETTINGS,
      ...slots.settingNames,
    ]),
  },

  controls(form) {
    const source = form.select('example', 'Matrices', SOURCES, true);
    source.addEventListener('change', () => form.submit());
    if (form.values.example !== '') return [source, form.text('seed', 'Seed', '0'), slots.matrixFields(form)];
    return [
      source,
      slots.matrixFields(form),
      formatFields(form, OPEN),
      modelField(form, 'model', 'Model', `(${OPEN})`),
      scheduleFields(form, { all: OPEN }),
      scaleFields(form, slots),
      slots.readingFields(form),
    ];
  },

  run: (run) => (run.settings.example === '' ? runFiles(run) : runExample(run)),
};
