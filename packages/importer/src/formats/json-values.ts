import { Tokenizer, TokenParser, TokenType } from '@streamparser/json';
import { printable } from '@undertone/core';
import { ImportError, rowTooLarge, TOO_DEEP } from '../errors.js';
import type { Text } from '../input/decode.js';
import { MAX_NESTING, MAX_ROW_CHARACTERS } from '../limits.js';
import { withoutNaNs } from './python-json.js';

export interface JsonValue {
  value: unknown;
  /** False for an item of a list, handed over before its document has ended. */
  whole: boolean;
}

// What may stand around the JSON: a code fence, a comment, or the assignment in X's archive, which is never run.
const JSON_PREFIX =
  /^\s*(?:```\w*\s*|(?:(?:\/\/|# ).*[\r\n]\s*)+|window\.YTD\.[\w.]+\s*=\s*|Grailbird\.data\.\w+\s*=\s*)?/;

/** Streams the items of a JSON array, or documents that follow one another. */
export async function* jsonValues(text: Text): AsyncGenerator<JsonValue[]> {
  const tokenizer = new LosslessTokenizer();
  const parser = new TokenParser({ paths: ['$', '$.*', '$.*.*'], separator: '' });
  const values: JsonValue[] = [];
  let count = 0;
  let depth = 0;
  let held = 0;
  let longList: unknown;

  tokenizer.onToken = (token) => {
    if (token.token === TokenType.LEFT_BRACE || token.token === TokenType.LEFT_BRACKET) depth++;
    if (token.token === TokenType.RIGHT_BRACE || token.token === TokenType.RIGHT_BRACKET) depth--;
    if (depth > MAX_NESTING) throw new ImportError('too-large', `The JSON ${TOO_DEEP}.`);
    parser.write(token);
  };
  parser.onValue = ({ value, parent, stack }) => {
    // An object is kept whole while it is small, since X's replies name the authors after the posts.
    const inLongList = stack.length === 2 && !Array.isArray(stack[1]!.value) && Array.isArray(parent);
    if (inLongList && held > MAX_ROW_CHARACTERS / 2) longList = parent;

    if (stack.length === 0) {
      if (longList === undefined && !Array.isArray(value)) values.push({ value, whole: true });
      longList = undefined;
    } else if (Array.isArray(parent) && (stack.length === 1 || parent === longList)) {
      for (const item of parent.splice(0)) values.push({ value: item, whole: false });
    } else return;
    held = 0;
  };

  function parse(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (error instanceof ImportError) throw error;
      const cause = printable((error as Error).message.slice(0, 100));
      const place = count + values.length > 0 ? `after item ${count + values.length}` : 'near its start';
      throw new ImportError('damaged', `The JSON is broken or cut short ${place} (${cause}).`);
    }
  }

  for await (const chunk of withoutNaNs(withoutWrapping(text))) {
    held += chunk.length;
    if (held > MAX_ROW_CHARACTERS) throw rowTooLarge(`Item ${count + 1} of the JSON`);
    parse(() => tokenizer.write(chunk));
    count += values.length;
    yield values.splice(0);
  }
  parse(() => {
    tokenizer.end();
    if (depth > 0) throw new Error('the file ends before its last bracket');
  });
  yield values;
}

/** Drops the prefix, and the semicolon or fence at the very end. */
async function* withoutWrapping(text: Text): AsyncGenerator<string> {
  let tail: string | undefined;
  for await (const chunk of text) {
    const piece: string = tail === undefined ? chunk.replace(JSON_PREFIX, '') : tail + chunk;
    tail = /[\s;`]*$/.exec(piece.slice(-16))![0];
    yield piece.slice(0, piece.length - tail.length);
  }
}

class LosslessTokenizer extends Tokenizer {
  protected override parseNumber(digits: string): number {
    const number = Number(digits);
    // The parser hands on whatever it gets here, so a long id can stay a string.
    return /^-?\d+$/.test(digits) && !Number.isSafeInteger(number) ? (digits as unknown as number) : number;
  }
}
