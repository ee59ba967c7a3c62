// The device protocol: a line of 2k+1 hex words (a, b, c) in, a line with the word d out.
import type { Batch } from '../../src/batch.js';
import { EngineError, quote } from '../../src/errors.js';
import type { Formats } from '../../src/formats/format.js';
import { allocateWords, parseHex, toHex, type Words } from '../../src/formats/words.js';
import { type DeviceOptions, runDeviceProcess } from './process.js';

const PIECE_LENGTH = 1 << 15;

function* questions(formats: Formats, { k, a, b, c }: Batch): Generator<string> {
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

/** Starts the device once, and gives its d for each row. */
export async function askDevice(options: DeviceOptions, formats: Formats, batch: Batch): Promise<Words> {
  const answers = allocateWords(formats.out, batch.c.length);
  let count = 0;
  await runDeviceProcess(options, questions(formats, batch), (line) => {
    if (count === answers.length) {
      throw new EngineError(`The device gave more answers than the ${answers.length} lines it was sent.`);
    }
    try {
      answers[count++] = parseHex(formats.out, line);
    } catch {
      throw new EngineError(
        `The device's answer ${count} is ${quote(line)}, not one ${formats.out.name} word in hex.`,
      );
    }
  });
  if (count < answers.length) {
    throw new EngineError(`The device gave too few answers: ${count} for ${answers.length} lines.`);
  }
  return answers;
}
