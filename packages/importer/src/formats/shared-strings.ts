import { readSync } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { MAX_TEXT_CHARACTERS } from '@undertone/core';
import { ImportError } from '../errors.js';
import type { Text } from '../input/decode.js';
import { elementsOf, type XmlElement } from '../input/xml.js';
import { MAX_SHARED_STRINGS } from '../limits.js';

// Enough to tell that a text is too long.
const LONGEST_KEPT = 2 * MAX_TEXT_CHARACTERS + 1;

/** A workbook keeps all its texts in one list, to which cells point. It goes to `file`, not into memory. */
export async function storeSharedStrings(xml: Text, file: FileHandle): Promise<(index: number) => string> {
  const offsets = [0];
  for await (const items of elementsOf(xml, 'si')) {
    const texts = items.map((item) => Buffer.from(richText(item).slice(0, LONGEST_KEPT)));
    for (const text of texts) offsets.push(offsets.at(-1)! + text.length);
    if (offsets.length > MAX_SHARED_STRINGS) {
      throw new ImportError(
        'too-large',
        `The workbook has more than the limit of ${MAX_SHARED_STRINGS} different texts. Save it as CSV.`,
      );
    }
    await file.appendFile(Buffer.concat(texts));
  }

  const buffer = Buffer.allocUnsafe(3 * LONGEST_KEPT);
  return (index) => {
    const [start, end] = [offsets[index], offsets[index + 1]];
    if (start === undefined || end === undefined) {
      throw new ImportError('damaged', 'The workbook is damaged (a cell points to a text that is missing).');
    }
    // A synchronous read is far faster here, since the file was just written and is in the page cache.
    return buffer.toString('utf8', 0, readSync(file.fd, buffer, 0, end - start, start));
  };
}

/** Joins runs of differently styled text, and leaves out the reading aids above Japanese words. */
export function richText(element: XmlElement): string {
  if (element.name === 'rPh') return '';
  if (element.name !== 't' && element.name !== 'v') return element.children.map(richText).join('');
  return element.text
    .replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
    .replaceAll('\r\n', '\n');
}
