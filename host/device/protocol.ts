// The device protocol: a line of 2k+1 hex words (a, b, c) in, a line with the word d out.
// A block-scaled or sparse row, and its answer, begin with a tag, so that no older device can seem to answer it.
import type { Batch } from '../../src/arithmetic/formats/batch.js';
import type { Format, Formats } from '../../src/arithmetic/formats/format.js';
import { formatNames, groupOf } from '../../src/arithmetic/formats/formats.js';
import { openUp } from '../../src/arithmetic/formats/sparse.js';
import { allocateWords, parseHex, toHex, type Words } from '../../src/arithmetic/formats/words.js';
import { EngineError, quote } from '../../src/base/errors.js';
import { type DeviceOptions, runDeviceProcess } from './process.js';

const PIECE_LENGTH = 1 << 15;

/** The number is the version of the line. */
const TAG = 'row/2';
const TAGGED_ANSWER = new RegExp(`^${TAG}\\s+(\\S+)$`, 'i');

/** Neither block-scaled nor sparse. */
export const hasPlainLines = ({ scaleKind, sparse }: Formats): boolean => !scaleKind && !sparse;

function operandsText(format: Format, words: Words, from = 0, to = words.length): string {
  let text = '';
  for (let i = from; i < to; i++) text += `${toHex(format, words[i]).padStart(format.scale ? 4 : 0, '0')} `;
  return text;
}

/** Writes a row's line, all but its c. */
function lineWriter(formats: Formats, batch: Batch): (row: number) => string {
  const { k, a, b } = batch;
  const { scaleKind, sparse } = formats;
  const dense = (row: number): string =>
    operandsText(formats.a, a, row * k, (row + 1) * k) + operandsText(formats.b, b, row * k, (row + 1) * k);
  if (hasPlainLines(formats)) return dense;
  const names = formatNames(formats);
  const head = [TAG, names.in, names.out, scaleKind ?? '-', scaleKind ? groupOf(formats) : '-'].join(' ');
  if (!sparse) return (row) => `${head} - ${dense(row)}`;
  return (row) => {
    const full = openUp(formats, batch, row);
    return `${head} ${full.kept.join('')} ${operandsText(formats.a, full.a)}${operandsText(formats.b, full.b)}`;
  };
}

function* rowLines(formats: Formats, batch: Batch): Generator<string> {
  const write = lineWriter(formats, batch);
  let piece = '';
  for (let row = 0; row < batch.c.length; row++) {
    piece += `${write(row)}${toHex(formats.out, batch.c[row])}\n`;
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = '';
  }
  if (piece !== '') yield piece;
}

export interface Exchange {
  /** Text of `count` lines in all. */
  readonly questions: Iterable<string>;
  readonly count: number;
  /** What an answer must be, for a message. */
  readonly expected: string;
  /** Stores an answer, or throws if it is not one. */
  take(line: string, index: number): void;
}

/** Starts the device once, and insists on one good answer to each line. */
export async function exchange(
  options: DeviceOptions,
  { questions, count, expected, take }: Exchange,
): Promise<void> {
  let answered = 0;
  await runDeviceProcess(options, questions, (line) => {
    if (answered === count) {
      throw new EngineError(`The device gave too many answers: more than the ${count} lines it was sent.`);
    }
    try {
      take(line, answered++);
    } catch {
      throw new EngineError(`The device's answer ${answered} is ${quote(line)}, not ${expected}.`);
    }
  });
  if (answered < count)
    throw new EngineError(`The device gave too few answers: ${answered} for ${count} lines.`);
}

/** Starts the device once, and gives its d for each row. */
export async function askDevice(options: DeviceOptions, formats: Formats, batch: Batch): Promise<Words> {
  const answers = allocateWords(formats.out, batch.c.length);
  const isPlain = hasPlainLines(formats);
  let isUnderstood = isPlain;
  try {
    await exchange(options, {
      questions: rowLines(formats, batch),
      count: answers.length,
      expected: `${isPlain ? '' : `${TAG} and `}one ${formats.out.name} word in hex`,
      take(line, row) {
        const word = isPlain ? line : TAGGED_ANSWER.exec(line)?.[1];
        answers[row] = parseHex(formats.out, word);
        isUnderstood = true;
      },
    });
  } catch (error) {
    if (error instanceof EngineError && !isUnderstood)
      error.message += `\nBlock scales and sparsity need a device that reads ${TAG} lines, such as this tcemu's tcemu-ref.`;
    throw error;
  }
  return answers;
}
