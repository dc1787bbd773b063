import { isUtf8 } from 'node:buffer';
import { wideEncodingOf } from '@undertone/core/encoding';
import { ImportError } from '../errors.js';
import type { FileContext } from '../types.js';
import { type Bytes, evenPieces, peek } from './bytes.js';

export type Text = AsyncIterable<string>;

/** The file's characters, with no byte-order mark. */
export async function* decoded(bytes: Bytes, context: FileContext): AsyncGenerator<string> {
  const { head, all } = await peek(evenPieces(bytes), 1);
  const encoding = wideEncodingOf(head[0] ?? Buffer.alloc(0));
  let first = true;
  for await (const text of encoding ? wide(all, encoding) : narrow(all, context)) {
    context.bytesRead += text.length;
    yield first ? text.replace(/^\uFEFF+/, '') : text;
    first = false;
  }
}

async function* wide(bytes: Bytes, encoding: string): AsyncGenerator<string> {
  const { default: iconv } = await import('iconv-lite');
  const decoder = iconv.getDecoder(encoding);
  for await (const piece of bytes) yield decoder.write(piece);
  yield decoder.end() ?? '';
}

/** Each piece is judged by itself, so a first odd byte late in the file changes nothing that came before. */
async function* narrow(bytes: Bytes, context: FileContext): AsyncGenerator<string> {
  const decode = async (piece: Buffer): Promise<string> =>
    isUtf8(piece) ? piece.toString() : withWindows1252(piece, context);

  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes) {
    const piece = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    const end = safeEnd(piece);
    rest = piece.subarray(end);
    yield await decode(piece.subarray(0, end));
  }
  yield await decode(rest);
}

/** Leaves out a last character that may go on in the next piece. */
function safeEnd(piece: Buffer): number {
  for (let at = piece.length - 1; at >= Math.max(0, piece.length - 3) && piece[at]! >= 0x80; at--) {
    const length = piece[at]! >= 0xf0 ? 4 : piece[at]! >= 0xe0 ? 3 : 2;
    if (piece[at]! >= 0xc0) return at + length > piece.length ? at : piece.length;
  }
  return piece.length;
}

const SEQUENCE = '(?:[\\xc2-\\xdf]|[\\xe0-\\xef][\\x80-\\xbf]|[\\xf0-\\xf4][\\x80-\\xbf]{2})[\\x80-\\xbf]';
const ANY_UTF8 = new RegExp(`((?:${SEQUENCE})+)`);
// In Windows-1252, "ß…" is valid UTF-8 by chance. A run is not, nor is what starts with Â, Ã, â, ï or ð.
const SURE_UTF8 = new RegExp(`((?:${SEQUENCE}){2,}|(?=[\\xc2\\xc3\\xe2\\xef\\xf0])${SEQUENCE})`);

/** Reads as UTF-8 what is UTF-8 and the rest as Windows-1252, for files are often pasted together from both. */
async function withWindows1252(piece: Buffer, context: FileContext): Promise<string> {
  const { default: iconv } = await import('iconv-lite');
  const raw = piece.toString('latin1');
  const parts = raw.split(ANY_UTF8);
  const strays = parts.filter((_, at) => at % 2 === 0).join(' ');
  const strayBytes = lengthOf(strays, /[\x80-\xff]+/g);
  const mostlyUtf8 = lengthOf(raw, /[\x80-\xff]+/g) - strayBytes >= strayBytes * 4;

  // Western words have an accent here and there. Whole words of such bytes are another script.
  if (!mostlyUtf8 && lengthOf(raw, /[\x80-\xff]{4,}/g) > Math.max(8, raw.length * 0.15)) {
    throw new ImportError(
      'ambiguous',
      'The text encoding is not UTF-8, UTF-16 or Windows-1252, and the file does not say which it is. ' +
        'Save it as UTF-8 (in Excel: "CSV UTF-8").',
    );
  }
  context.warnings.add(
    'Some bytes are not UTF-8 and were read as Windows-1252. If letters look wrong, save the file as UTF-8.',
  );
  return (mostlyUtf8 ? parts : raw.split(SURE_UTF8))
    .map((part, at) => iconv.decode(Buffer.from(part, 'latin1'), at % 2 ? 'utf8' : 'windows-1252'))
    .join('');
}

function lengthOf(text: string, pattern: RegExp): number {
  return text.length - text.replace(pattern, '').length;
}
