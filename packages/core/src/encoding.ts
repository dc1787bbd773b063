import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

export const WINDOWS_1252 = 'Windows-1252';

// The code pages of Windows, old Macs and DOS. Rarer ones are left out, as short texts match them by chance.
const CODE_PAGES = (
  'cp1250 cp1251 cp1252 cp1253 cp1254 cp1255 cp1256 cp1257 cp874 cp932 cp949 gb18030 big5 euc-jp ' +
  'koi8-r iso-8859-2 cp866 cp850 mac-roman'
).split(' ');
const MOST_SAMPLE_BYTES = 16_384;
// Signs that a text is not Western European: an undefined byte, a capital or a symbol inside a word, or a run
// of accents.
const NOT_WESTERN = /\uFFFD|\p{Ll}[À-ÞŽŠŒŸ]|\p{L}[¡-¬®-³µ¶¸-¿ƒ‚„†‡ˆ‰˜÷]\p{L}|[À-ÿ]{4}/gu;

export function isEncoding(name: string): boolean {
  return iconv.encodingExists(name) && !/^(base64|hex|_)/i.test(name.trim());
}

/**
 * Decodes a document. The encoding is taken from its byte-order mark, else UTF-8 if valid, else `declared`,
 * else detected.
 */
export async function decodeDocument(bytes: Buffer, declared?: string): Promise<string> {
  const unicode = wideEncodingOf(bytes) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  if (unicode) return iconv.decode(bytes, unicode);
  // As in browsers, Latin-1 and ASCII stand for Windows-1252.
  const named = declared?.replace(/^(iso-?8859-1|latin-?1|(us-)?ascii)$/i, WINDOWS_1252);
  const usable = named !== undefined && isEncoding(named) && !/^(utf-?(16|32)|ucs)/i.test(named);
  return iconv.decode(bytes, usable ? named : await detectCodePage(nonAsciiParts(bytes)));
}

/** UTF-16 or UTF-32, told by the byte-order mark, or by zeros in every other byte. */
export function wideEncodingOf(head: Buffer): string | undefined {
  const mark = head.toString('hex', 0, 4);
  if (mark === 'fffe0000') return 'utf-32le';
  if (mark === '0000feff') return 'utf-32be';
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';

  const sample = head.subarray(0, 1024);
  const zeros = (parity: number): number => sample.filter((byte, at) => !byte && at % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) <= Math.max(sample.length / 5, Math.min(even, odd) * 10)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** The cells and phrases that have other bytes than ASCII. Dates and links beside them would mislead detection. */
export function nonAsciiParts(bytes: Buffer): Buffer {
  const parts = bytes.toString('latin1').split(/[\t\r\n",;<>]+/);
  const telling = parts.filter((part) => /[\x80-\xff]/.test(part)).map((part) => `${part}\n`);
  const sample = telling.join('');
  // The sample is cut at a space, since no code page uses that byte as the second half of a character.
  const end = sample.length > MOST_SAMPLE_BYTES ? sample.lastIndexOf(' ', MOST_SAMPLE_BYTES) : sample.length;
  return Buffer.from(sample.slice(0, end > 0 ? end : MOST_SAMPLE_BYTES), 'latin1');
}

/** The likeliest legacy code page. Windows-1252 is by far the commonest, so another needs clear evidence. */
export async function detectCodePage(sample: Buffer): Promise<string> {
  const { chardet } = await import('jschardet');
  const options = { includeEncodings: CODE_PAGES, ignoreThreshold: true };
  const guesses = chardet.detectAll(sample, options);
  const best = guesses.find(({ encoding }) => encoding && isEncoding(encoding));
  // The detector relies on Node's decoder, which lacks the rarer Korean syllables. One of them rules Korean
  // out, and leaves Chinese as the best guess.
  if (best?.encoding === 'GB18030' && chardet.detect(withoutRareHangul(sample), options).encoding === 'CP949')
    return 'CP949';
  const western = iconv.decode(sample, WINDOWS_1252);
  if (!best?.encoding || iconv.decode(sample, best.encoding) === western) return WINDOWS_1252;

  const accents = western.match(/[^\0-\x7f]+/g) ?? [];
  const garbled = (western.match(NOT_WESTERN)?.length ?? 0) >= accents.length / 5;
  const westernConfidence = guesses.find(({ encoding }) => encoding === WINDOWS_1252)?.confidence ?? 0;
  const clearlyBetter = accents.join('').length >= 4 && best.confidence >= 1.5 * westernConfidence;
  return garbled || clearlyBetter ? best.encoding : WINDOWS_1252;
}

/** Leaves out the pairs of bytes that CP949 adds to EUC-KR. One ASCII byte keeps the sample from being empty. */
function withoutRareHangul(sample: Buffer): Buffer {
  const kept = sample.toString('latin1').replace(/([\xa1-\xfe]{2})|[\x81-\xfe]./gs, '$1');
  return Buffer.from(`${kept} `, 'latin1');
}
