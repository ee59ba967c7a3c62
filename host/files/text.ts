// The one place where bytes become text.
import { InputError } from '../../src/base/errors.js';
import { LIMITS } from '../../src/base/limits.js';

/** By the byte-order mark, or by where ASCII text has its zero bytes. TextDecoder drops the mark. */
function decoderFor(start: Uint8Array): TextDecoder {
  const [first, second, third, fourth] = start;
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second > 0);
  if (
    (littleEndian && third === 0 && fourth === 0) ||
    (first === 0 && second === 0 && fourth > 0 && third % 254 === 0)
  ) {
    throw new InputError('This is UTF-32 or binary data. Save the file as UTF-8 text.');
  }
  return new TextDecoder(littleEndian ? 'utf-16le' : bigEndian ? 'utf-16be' : 'utf-8');
}

/** UTF-8 or UTF-16. Bytes of other code pages become U+FFFD, which no number or word contains. */
export function decodeText(bytes: Uint8Array): string {
  return decoderFor(bytes).decode(bytes);
}

export async function* decodeChunks(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let start = new Uint8Array(0);
  // UTF-8 that is cut after ASCII at both ends needs no state, and decodes several times as fast without it.
  const stateless = new TextDecoder('utf-8', { ignoreBOM: true });
  let endsWhole = false;
  for await (const chunk of chunks) {
    const startsWhole = endsWhole;
    endsWhole = chunk[chunk.length - 1] < 0x80;
    if (decoder) {
      const isWhole = startsWhole && endsWhole && decoder.encoding === 'utf-8';
      yield isWhole ? stateless.decode(chunk) : decoder.decode(chunk, { stream: true });
      continue;
    }
    const joined = new Uint8Array(start.length + chunk.length);
    joined.set(start);
    joined.set(chunk, start.length);
    start = joined;
    if (start.length < 4) continue;
    decoder = decoderFor(start);
    yield decoder.decode(start, { stream: true });
  }
  yield decoder ? decoder.decode() : decodeText(start);
}

export interface Line {
  /** Counted from 1, blank lines included. */
  readonly number: number;
  /** Trimmed, and never empty. */
  readonly text: string;
  /** How many characters were trimmed from its start. */
  readonly indent?: number;
}

/** The lines that are not blank, a chunk's worth at a time. Any of LF, CRLF and CR ends a line. */
export async function* readLines(name: string, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Line[]> {
  let [number, partial, afterReturn] = [1, '', false];
  // Ctrl-Z is the end-of-file mark of old Windows tools.
  const tidy = (text: string): string => (text.endsWith('\x1a') ? text.slice(0, -1) : text).trim();
  const lineOf = (text: string): Line => ({ number: number++, text: tidy(text), indent: text.search(/\S/) });
  try {
    for await (const text of decodeChunks(chunks)) {
      if (text === '') continue;
      const rest = afterReturn && text[0] === '\n' ? text.slice(1) : text;
      const pieces = rest.split(rest.includes('\r') ? /\r\n|\n|\r/ : '\n');
      afterReturn = text.endsWith('\r');
      pieces[0] = partial + pieces[0];
      if (pieces[0].length > LIMITS.lineLength) {
        throw new InputError(`The line is longer than the limit of ${LIMITS.lineLength} characters.`);
      }
      partial = pieces.pop() as string;
      yield pieces.map(lineOf).filter((line) => line.text !== '');
    }
  } catch (error) {
    const isOurs = error instanceof InputError && error.cause === undefined;
    throw isOurs ? new InputError(`${name}:${number}: ${error.message}`) : error;
  }
  if (tidy(partial) !== '') yield [lineOf(partial)];
}
