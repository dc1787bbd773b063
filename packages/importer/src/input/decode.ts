import { isUtf8 } from 'node:buffer';
import { detectCodePage, nonAsciiParts, wideEncodingOf, WINDOWS_1252 } from '@undertone/core/encoding';
import iconv from 'iconv-lite';
import type { FileContext } from '../types.js';
import { type Bytes, evenPieces, peek, PIECE_BYTES } from './bytes.js';

export type Text = AsyncIterable<string>;

const ENOUGH_TO_DETECT_BYTES = 8192;

/** The file's characters, with no byte-order mark. A mark outranks `encoding`. */
export async function* decoded(
  bytes: Bytes,
  context: FileContext,
  encoding?: string,
): AsyncGenerator<string> {
  const { head, all } = await peek(evenPieces(bytes), 1);
  const start = head[0] ?? Buffer.alloc(0);
  const known = wideEncodingOf(start) ?? (start.toString('hex', 0, 3) === 'efbbbf' ? undefined : encoding);
  let first = true;
  for await (const text of known ? inEncoding(all, known, context) : detected(all, context)) {
    context.bytesRead += text.length;
    yield first ? text.replace(/^\uFEFF+/, '') : text;
    first = false;
  }
}

async function* inEncoding(
  bytes: Bytes,
  encoding: string,
  { warnings }: FileContext,
): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding);
  for await (const piece of bytes) {
    const text = decoder.write(piece);
    if (text.includes('\uFFFD')) warnings.add(`Some bytes are not ${encoding}, and were stored as "\uFFFD".`);
    yield text;
  }
  yield decoder.end() ?? '';
}

/** Each piece is judged by itself, so a first odd byte late in the file changes nothing that came before. */
async function* detected(bytes: Bytes, { warnings }: FileContext): AsyncGenerator<string> {
  let sample = Buffer.alloc(0);
  let codePage = WINDOWS_1252;

  async function decode(piece: Buffer): Promise<string> {
    if (isUtf8(piece)) return piece.toString();
    const mostlyUtf8 = isMostlyUtf8(piece);
    if (!mostlyUtf8 && sample.length < ENOUGH_TO_DETECT_BYTES) {
      sample = Buffer.concat([sample, nonAsciiParts(piece)]);
      codePage = await detectCodePage(sample);
    }
    warnings.add(
      `Some bytes are not UTF-8 and were read as ${codePage}. If letters look wrong, name the encoding, ` +
        'such as encoding=windows-1251, or save the file as UTF-8.',
    );
    return mostlyUtf8 || codePage === WINDOWS_1252 ? mixed(piece, mostlyUtf8) : iconv.decode(piece, codePage);
  }

  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes) {
    const piece = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    const end = chunk.length < PIECE_BYTES ? piece.length : safeEnd(piece);
    rest = piece.subarray(end);
    yield await decode(piece.subarray(0, end));
  }
  yield await decode(rest);
}

/** Leaves out a last character that may go on in the next piece. */
function safeEnd(piece: Buffer): number {
  // In no encoding is a space, a comma or a line end part of a longer character.
  const boundary = piece.findLastIndex((byte) => byte < 0x30);
  if (boundary >= 0) return boundary + 1;
  for (let at = piece.length - 1; at >= Math.max(0, piece.length - 3) && piece[at]! >= 0x80; at--) {
    const length = piece[at]! >= 0xf0 ? 4 : piece[at]! >= 0xe0 ? 3 : 2;
    if (piece[at]! >= 0xc0) return at + length > piece.length ? at : piece.length;
  }
  return piece.length;
}

const SEQUENCE = '(?:[\\xc2-\\xdf]|[\\xe0-\\xef][\\x80-\\xbf]|[\\xf0-\\xf4][\\x80-\\xbf]{2})[\\x80-\\xbf]';
const ANY_UTF8 = new RegExp(`((?:${SEQUENCE})+)`);
// Windows-1252 "ß…" is valid UTF-8 by chance. A run, or a start of Â, Ã, â, ï or ð, is surely UTF-8.
const SURE_UTF8 = new RegExp(`((?:${SEQUENCE}){2,}|(?=[\\xc2\\xc3\\xe2\\xef\\xf0])${SEQUENCE})`);

function isMostlyUtf8(piece: Buffer): boolean {
  const raw = piece.toString('latin1');
  const strayBytes = lengthOf(raw.replace(new RegExp(ANY_UTF8, 'g'), ' '), /[\x80-\xff]+/g);
  return lengthOf(raw, /[\x80-\xff]+/g) - strayBytes >= strayBytes * 4;
}

/** Reads as UTF-8 what is UTF-8 and the rest as Windows-1252, for files are often pasted together from both. */
function mixed(piece: Buffer, mostlyUtf8: boolean): string {
  return piece
    .toString('latin1')
    .split(mostlyUtf8 ? ANY_UTF8 : SURE_UTF8)
    .map((part, at) => iconv.decode(Buffer.from(part, 'latin1'), at % 2 ? 'utf8' : WINDOWS_1252))
    .join('');
}

function lengthOf(text: string, pattern: RegExp): number {
  return text.length - text.replace(pattern, '').length;
}
