import { ImportError } from '../errors.js';
import { stringAt } from '../fields/json-paths.js';
import { readDate } from '../fields/date-spellings.js';
import { decoded } from '../input/decode.js';
import type { Zip } from '../input/zip.js';
import { MAX_ROW_CHARACTERS } from '../limits.js';
import type { FileContext, Row, Rows } from '../types.js';
import { readJsonDocument } from './json-document.js';
import { jsonValues } from './json-values.js';

const POSTS = /(^|\/)data\/tweets?(-part\d+)?\.js$/;
const LONG_POSTS = /(^|\/)data\/note-tweet(-part\d+)?\.js$/;
const ACCOUNT = /(^|\/)data\/account\.js$/;

export function isXArchive(zip: Zip): boolean {
  return zip.names.some((name) => POSTS.test(name));
}

/** The zip file that X hands out. Beside `tweets.js`, it has the author's name and the whole of long posts. */
export async function* readXArchive(zip: Zip, context: FileContext): Rows {
  context.format = 'x-archive';
  let author: string | undefined;
  for await (const item of itemsIn(zip, ACCOUNT, context)) author = stringAt(item, 'account', 'username');
  const longTexts = await longTextsByTime(zip, context);

  function completed(row: Row): Row {
    if ('message' in row) return row;
    // The posts of a thread can share their second, so the start of the text has to agree too.
    const start = openingOf(row.text);
    const long = longTexts.get(secondOf(row.date))?.find((text) => openingOf(text) === start);
    // Long texts come unescaped, and are about to be unescaped with the others.
    return { ...row, author: row.author ?? author, text: long?.replaceAll('&', '&amp;') ?? row.text };
  }

  for (const name of zip.names.filter((entry) => POSTS.test(entry))) {
    for await (const rows of readJsonDocument(decoded(zip.read(name), context), context))
      yield rows.map(completed);
  }
}

async function longTextsByTime(zip: Zip, context: FileContext): Promise<Map<number | undefined, string[]>> {
  const texts = new Map<number | undefined, string[]>();
  const limit = context.bytesRead + 8 * MAX_ROW_CHARACTERS;
  for await (const item of itemsIn(zip, LONG_POSTS, context)) {
    if (context.bytesRead > limit) {
      throw new ImportError('too-large', 'note-tweet.js is larger than 64 MiB. Import data/tweets.js alone.');
    }
    const second = secondOf(stringAt(item, 'noteTweet', 'createdAt'));
    const text = stringAt(item, 'noteTweet', 'core', 'text');
    if (second === undefined || text === undefined) continue;
    if (texts.has(second)) texts.get(second)!.push(text);
    else texts.set(second, [text]);
  }
  return texts;
}

async function* itemsIn(zip: Zip, pattern: RegExp, context: FileContext): AsyncGenerator<unknown> {
  for (const name of zip.names.filter((entry) => pattern.test(entry))) {
    for await (const values of jsonValues(decoded(zip.read(name), context))) {
      yield* values.map(({ value }) => value);
    }
  }
}

function secondOf(date: string | undefined): number | undefined {
  const time = readDate(date ?? '', false)?.dayFirst;
  return time === undefined ? undefined : Math.floor(time / 1000);
}

/** The first letters of a text, without the mentions, links and entities that the two files spell apart. */
function openingOf(text: string): string {
  return text
    .slice(0, 1000)
    .replace(/@\w+|https?:\S+|&\w+;|\P{L}/gu, '')
    .slice(0, 20);
}
