import { wideEncodingOf } from '@undertone/core/encoding';
import { ImportError, notPosts } from './errors.js';
import { isChat, readChat } from './formats/chat.js';
import { isJsonLines, readJsonLines } from './formats/json-lines.js';
import { readPlainText } from './formats/plain-text.js';
import { type Bytes, evenPieces, gunzipped, peek, withinFileLimit } from './input/bytes.js';
import { decoded, type Text } from './input/decode.js';
import { inTempFile } from './input/temp-file.js';
import type { Zip } from './input/zip.js';
import { MAX_FILES_IN_ZIP, MIB, SMALL_UNPACKED_BYTES } from './limits.js';
import type { FileContext, Rows } from './types.js';

export interface DataFile {
  /** Set for one of several files in a zip file. */
  name?: string;
  rows(context: FileContext): Rows;
}

// Enough for two lines of twarc, each a whole page of results. Longer ones are read as JSON documents.
const HEAD_CHARACTERS = 2 * MIB;

const OTHER_FILES: [start: RegExp, what: string][] = [
  [
    /^\xd0\xcf.\xe0\xa1\xb1/,
    'an old or password-protected Office file; save it as .xlsx or CSV, with no password',
  ],
  [/^\s*(\[\s*)?\{\s*('\w+'|\w+):/, 'like JSON, but its keys are not in double quotes'],
  [/^%PDF-/, 'a PDF'],
  [/^(\x89PNG|\xff\xd8\xff|GIF8[79]a)/, 'a picture'],
  [/^(BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!)|^[^]{257}ustar/, 'an archive; unpack it first'],
  [/^SQLite format 3/, 'a database file; export it as CSV'],
  [
    /^(\xef\xbb\xbf)?\s*(<(\?xml|!doctype|!--|html|head|body|svg|rss|feed)|\{\\rtf)/i,
    'HTML, XML or rich text',
  ],
];
const JSON_START =
  /^\s*(```\w*\s*|((\/\/|# ).*[\r\n]\s*)+)?(\{\s*("|\}\s*$)|\[\s*(\{|\[\s*[[{"\d]|"[^\n]*"\s*[,\]]|\]\s*$|[\d.-]+\s*,))/;
const ARCHIVE_START = /^\s*(?:window\.YTD|Grailbird\.data)\.(\w+)/;

/** The upload itself, or the data files in it if it is a zip file. */
export async function* filesIn(upload: Bytes): AsyncGenerator<DataFile> {
  let { head, all } = await peek(evenPieces(withinFileLimit(upload)), 1);
  if (head[0]?.toString('hex', 0, 2) === '1f8b') {
    // Reading this far ahead refuses a decompression bomb before any of it is published.
    ({ head, all } = await peek(evenPieces(gunzipped(all)), SMALL_UNPACKED_BYTES + 1));
  }
  if (!isZip(head[0])) {
    yield { rows: (context) => readRows(all, context) };
    return;
  }
  yield* withZip(all, async function* (zip) {
    const read = await readerOfWhole(zip);
    if (read) {
      yield { rows: (context) => read(zip, context) };
      return;
    }
    const names = dataFilesIn(zip);
    for (const name of names) {
      yield {
        name: names.length > 1 ? name : undefined,
        rows: (context) => readRows(zip.read(name), context),
      };
    }
  });
}

/** Tells the format from the bytes. Parsers are loaded when a file needs them. */
async function* readRows(file: Bytes, context: FileContext): Rows {
  const { head, all } = await peek(evenPieces(file), 1);
  const start = head[0] ?? Buffer.alloc(0);
  if (isZip(start)) {
    return yield* withZip(all, async function* (zip) {
      const read = await readerOfWhole(zip);
      if (read === undefined) throw notPosts('The zip file has another zip file in it; unpack it.');
      yield* read(zip, context);
    });
  }
  if (/^PAR1[^ -~]/.test(start.toString('latin1', 0, 5))) {
    const { readParquet } = await import('./formats/parquet.js');
    return yield* inTempFile(all, (temp) => readParquet(temp, context));
  }
  refuseOtherFiles(start);
  const text = await peek(decoded(all, context, context.options.encoding), HEAD_CHARACTERS);
  yield* await readerFor(text.head.join(''), text.all, context);
}

function refuseOtherFiles(start: Buffer): void {
  const raw = start.toString('latin1', 0, 4096);
  const other = OTHER_FILES.find(([pattern]) => pattern.test(raw));
  if (other) throw notPosts(`The file is ${other[1]}.`);

  // Tabs, line ends and the escapes of terminal colours do occur in text.
  const controls = [...start.subarray(0, 4096)].filter(
    (byte) => byte < 9 || (byte > 13 && byte < 32 && byte !== 27),
  );
  if (controls.length > Math.max(2, raw.length / 20) && wideEncodingOf(start) === undefined) {
    throw notPosts('The file is not text.');
  }
}

async function readerFor(head: string, text: Text, context: FileContext): Promise<Rows> {
  const archivePart = ARCHIVE_START.exec(head)?.[1];
  if (archivePart !== undefined && !/^(tweets?|community_tweet|tweets_\d+_\d+)$/.test(archivePart)) {
    throw notPosts("This part of X's archive is not its posts. Import the whole .zip, or data/tweets.js.");
  }
  if (isPandasFrame(head)) {
    throw new ImportError(
      'unrecognised',
      'The JSON is a table as pandas writes one, not a list of posts. Save it with to_json(orient="records").',
    );
  }
  if (isChat(head) && context.options.textColumn === undefined) return readChat(text, context);
  if (archivePart === undefined && isJsonLines(head)) return readJsonLines(text, context);
  if (archivePart !== undefined || JSON_START.test(head.slice(0, 65_536))) {
    context.format = archivePart === undefined ? 'json' : 'x-archive';
    const { readJsonDocument } = await import('./formats/json-document.js');
    return readJsonDocument(text, context);
  }

  const { findDialect, readCsv } = await import('./formats/csv.js');
  const dialect = findDialect(head, context.options);
  if (dialect) return readCsv(text, dialect, context);
  if (/[\p{L}\p{Extended_Pictographic}]/u.test(head)) return readPlainText(text, context);
  throw notPosts(/\S/.test(head) ? 'The file has no words in it.' : 'The file is empty.');
}

/** Recognizes the layouts `columns`, `index` and `split` by their start, as a file may be huge. */
function isPandasFrame(head: string): boolean {
  const byColumn =
    /^\s*\{\s*"[^"]*"\s*:\s*\{\s*"\d+"\s*:/.test(head) && !/\}\s*,\s*"[^"]*"\s*:(?!\s*\{\s*"\d+")/.test(head);
  return byColumn || /^\s*\{\s*("0"\s*:\s*\{|"columns"\s*:\s*\[[^\]]*\]\s*,\s*"index")/.test(head);
}

function isZip(start: Buffer | undefined): boolean {
  return start?.toString('hex', 0, 4) === '504b0304';
}

/** A zip file lists its contents at its end, so all of it has to arrive first. */
function withZip<Item>(
  bytes: Bytes,
  use: (zip: Zip) => AsyncGenerator<Item, void>,
): AsyncGenerator<Item, void> {
  return inTempFile(bytes, async function* (file) {
    const { openZip } = await import('./input/zip.js');
    yield* use(await openZip(file));
  });
}

/** The reader for a zip file that is one document. */
async function readerOfWhole(zip: Zip): Promise<((zip: Zip, context: FileContext) => Rows) | undefined> {
  const [{ isWorkbook, readWorkbook }, { isXArchive, readXArchive }] = await Promise.all([
    import('./formats/workbook.js'),
    import('./formats/x-archive.js'),
  ]);
  if (isWorkbook(zip)) return readWorkbook;
  return isXArchive(zip) ? readXArchive : undefined;
}

// Only the first kind that a zip file has is read: Mastodon's posts, Messenger's chats, tables or plain text.
const DATA_FILES = [
  /(^|\/)outbox\.json$/,
  /(^|\/)message_\d+\.json$/,
  /\.(csv|tsv|jsonl?|ndjson|xlsx|parquet)$/,
  /\.txt$/,
];
const NOT_DATA = /(^|\/)(__macosx\/|\.|~\$|(read_?me|licen[cs]e)[^/]*$|[^/]*metadata\.json$)/;

function dataFilesIn({ names }: Zip): string[] {
  const visible = names.filter((name) => !NOT_DATA.test(name.replace(/^\.\//, '')));
  const files = DATA_FILES.map((kind) => visible.filter((name) => kind.test(name))).find(
    ({ length }) => length > 0,
  );
  if (files === undefined)
    throw notPosts('The zip file has no data file in it. Save other documents as .xlsx or CSV.');
  if (files.length <= MAX_FILES_IN_ZIP) return files;
  throw new ImportError(
    'too-large',
    `The zip file has more than the limit of ${MAX_FILES_IN_ZIP} data files. Split it.`,
  );
}
