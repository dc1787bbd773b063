import { wideEncodingOf } from '@undertone/core/encoding';
import { ImportError, notPosts } from './errors.js';
import { isJsonLines, readJsonLines } from './formats/json-lines.js';
import { readPlainText } from './formats/plain-text.js';
import { type Bytes, evenPieces, gunzipped, peek, withinFileLimit } from './input/bytes.js';
import { decoded, type Text } from './input/decode.js';
import { openTempFile } from './input/temp-file.js';
import { MIB, SMALL_UNPACKED_BYTES } from './limits.js';
import type { FileContext, Rows } from './types.js';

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
  [/^(PAR1[^ -~]|SQLite format 3)/, 'a database file; export it as CSV'],
  [
    /^(\xef\xbb\xbf)?\s*(<(\?xml|!doctype|!--|html|head|body|svg|rss|feed)|\{\\rtf)/i,
    'HTML, XML or rich text',
  ],
];
const JSON_START =
  /^\s*(```\w*\s*|((\/\/|# ).*[\r\n]\s*)+)?(\{\s*("|\}\s*$)|\[\s*(\{|\[\s*[[{"\d]|"[^\n]*"\s*[,\]]|\]\s*$|[\d.-]+\s*,))/;
const ARCHIVE_START = /^\s*(?:window\.YTD|Grailbird\.data)\.(\w+)/;

/** Tells the format from the bytes. Parsers are loaded when a file needs them. */
export async function* readRows(file: Bytes, context: FileContext): Rows {
  let { head, all } = await peek(evenPieces(withinFileLimit(file)), 1);
  if (head[0]?.toString('hex', 0, 2) === '1f8b') {
    // Looking this far ahead refuses a decompression bomb before any of it is published.
    ({ head, all } = await peek(evenPieces(gunzipped(all)), SMALL_UNPACKED_BYTES + 1));
  }
  const start = head[0] ?? Buffer.alloc(0);
  if (start.toString('hex', 0, 4) === '504b0304') return yield* readZip(all, context);
  refuseOtherFiles(start);
  const text = await peek(decoded(all, context), HEAD_CHARACTERS);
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

/** Its layouts `columns`, `index` and `split`. Told from the start, since the whole may be too long to parse. */
function isPandasFrame(head: string): boolean {
  const byColumn =
    /^\s*\{\s*"[^"]*"\s*:\s*\{\s*"\d+"\s*:/.test(head) && !/\}\s*,\s*"[^"]*"\s*:(?!\s*\{\s*"\d+")/.test(head);
  return byColumn || /^\s*\{\s*("0"\s*:\s*\{|"columns"\s*:\s*\[[^\]]*\]\s*,\s*"index")/.test(head);
}

/** A zip file lists its contents at its end, so all of it has to arrive first. */
async function* readZip(bytes: Bytes, context: FileContext): Rows {
  const [{ openZip }, { isWorkbook, readWorkbook }, { isXArchive, readXArchive }] = await Promise.all([
    import('./input/zip.js'),
    import('./formats/workbook.js'),
    import('./formats/x-archive.js'),
  ]);
  const file = await openTempFile();
  try {
    for await (const piece of bytes) await file.appendFile(piece);
    const zip = await openZip(file);
    if (isWorkbook(zip)) yield* readWorkbook(zip, context);
    else if (isXArchive(zip)) yield* readXArchive(zip, context);
    else
      throw notPosts(
        "The zip file is neither an .xlsx workbook nor X's archive; unpack it, or save it as CSV.",
      );
  } finally {
    await file.close();
  }
}
