import { rowTooLarge } from '../errors.js';
import { MAX_ROW_CHARACTERS } from '../limits.js';
import type { Text } from './decode.js';

export const LINE_END = /\r\n|\r|\n/;

export async function* linesOf(text: Text, lineEnd: RegExp | string = LINE_END): AsyncGenerator<string[]> {
  let count = 0;
  let unfinished = '';
  let heldReturn = '';
  for await (const chunk of text) {
    const piece: string = heldReturn + chunk;
    // A final carriage return is held back, since its line feed may be in the next chunk.
    heldReturn = piece.endsWith('\r') ? '\r' : '';
    const lines = piece.slice(0, piece.length - heldReturn.length).split(lineEnd);
    lines[0] = unfinished + lines[0];
    if (lines[0].length > MAX_ROW_CHARACTERS) throw rowTooLarge(`Line ${count + 1}`);
    unfinished = lines.pop()!;
    count += lines.length;
    if (lines.length > 0) yield lines;
  }
  if (unfinished !== '') yield [unfinished];
}

/** A code fence, left over from copying a file out of a chat or a README. */
export function isFence(line: string): boolean {
  return line.startsWith('```') && /^```\w*\s*$/.test(line);
}

export function isBlank(line: string): boolean {
  return !/\S/.test(line) || isFence(line);
}
