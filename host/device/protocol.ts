// The device protocol: a line of 2k+1 hex words (a, b, c) in, a line with the word d out.
import type { Batch } from '../../src/arithmetic/formats/batch.js';
import type { Formats } from '../../src/arithmetic/formats/format.js';
import { allocateWords, parseHex, toHex, type Words } from '../../src/arithmetic/formats/words.js';
import { EngineError, quote } from '../../src/base/errors.js';
import { type DeviceOptions, runDeviceProcess } from './process.js';

const PIECE_LENGTH = 1 << 15;

function* rowLines(formats: Formats, { k, a, b, c }: Batch): Generator<string> {
  let piece = '';
  for (let row = 0; row < c.length; row++) {
    for (let i = row * k; i < (row + 1) * k; i++) piece += `${toHex(formats.a, a[i])} `;
    for (let i = row * k; i < (row + 1) * k; i++) piece += `${toHex(formats.b, b[i])} `;
    piece += `${toHex(formats.out, c[row])}\n`;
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
  await exchange(options, {
    questions: rowLines(formats, batch),
    count: answers.length,
    expected: `one ${formats.out.name} word in hex`,
    take(line, row) {
      answers[row] = parseHex(formats.out, line);
    },
  });
  return answers;
}
