// Takes JSON values one at a time from a stream of text, so that a list may be larger than memory.
import { InputError } from '../../src/base/errors.js';
import { LIMITS } from '../../src/base/limits.js';
import { findFault, parseJson, placeAfter, refusalIn, START } from './json-fault.js';

/** Enough to see a key or a slip whole. */
const LOOKAHEAD = 256;

/** Where the brackets that open the text close again, if they do. Whether it is JSON is for the parser to say. */
function closingOffset(text: string): number | undefined {
  let [depth, inString] = [0, false];
  for (let offset = 0; offset < text.length; offset++) {
    const character = text[offset];
    if (character === '"') inString = !inString;
    else if (inString) offset += character === '\\' ? 1 : 0;
    else if (character === '{' || character === '[') depth++;
    else if (character === '}' || character === ']') depth--;
    if (depth <= 0 && !inString && /["\]},\s]/.test(character))
      return character === ',' || depth < 0 ? offset || 1 : offset + 1;
  }
  return undefined;
}

export class JsonCursor {
  place = START;
  /** Read, and not yet taken. */
  private text = '';
  private hasEnded = false;
  private readonly path: string;
  private readonly pieces: AsyncIterator<string>;

  constructor(path: string, pieces: AsyncIterator<string>) {
    this.path = path;
    this.pieces = pieces;
  }

  private async fill(length: number): Promise<void> {
    // A CR waits for its LF, or the two would count as two line ends.
    while (!this.hasEnded && (this.text.length < length || this.text.endsWith('\r'))) {
      const next = await this.pieces.next();
      if (next.done) this.hasEnded = true;
      else this.text += next.value;
    }
  }

  private drop(length: number): void {
    this.place = placeAfter(this.text.slice(0, length), this.place);
    this.text = this.text.slice(length);
  }

  /** Skips white space, and gives the start of what follows: nothing at the end. */
  async peek(): Promise<string> {
    for (;;) {
      await this.fill(LOOKAHEAD);
      const spaces = this.text.search(/\S|$/);
      // Ctrl-Z is the end-of-file mark of old Windows tools.
      if (spaces === 0) return this.text === '\x1a' ? '' : this.text.slice(0, LOOKAHEAD);
      this.drop(spaces);
    }
  }

  /** Takes what `pattern` matches next, if it does. */
  async take(pattern: RegExp): Promise<RegExpExecArray | null> {
    const match = pattern.exec(await this.peek());
    if (match) this.drop(match[0].length);
    return match;
  }

  /** Takes a value. `opening` stands for a start of it that has been taken already. */
  async value(opening = ''): Promise<unknown> {
    await this.peek();
    let end = closingOffset(opening + this.text);
    while (end === undefined && !this.hasEnded && this.text.length <= LIMITS.lineLength) {
      await this.fill(2 * this.text.length);
      end = closingOffset(opening + this.text);
    }
    const whole = (opening + this.text).slice(0, end);
    if (end === undefined && !this.hasEnded && findFault(whole)?.offset === whole.trimEnd().length) {
      const limit = `the limit of ${LIMITS.lineLength} characters`;
      throw new InputError(`${this.path}:${this.place.line}: The row is longer than ${limit}.`);
    }
    const start = { ...this.place, column: this.place.column - opening.length };
    const value = parseJson(whole, refusalIn(this.path), start);
    this.drop(whole.length - opening.length);
    return value;
  }

  /** Throws the fault in what comes next. `opening` is a short text that leads a parser to the same state. */
  refuse(opening: string): never {
    const start = { ...this.place, column: this.place.column - opening.length };
    parseJson(opening + this.text, refusalIn(this.path), start);
    throw new Error('JSON that was refused has no fault.');
  }
}
