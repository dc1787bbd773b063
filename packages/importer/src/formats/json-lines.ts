import { parseJson } from '@undertone/core';
import { TOO_DEEP } from '../errors.js';
import type { Text } from '../input/decode.js';
import { isBlank, LINE_END, linesOf } from '../input/lines.js';
import { MAX_NESTING, MIB } from '../limits.js';
import type { FileContext, Rows } from '../types.js';
import { recordsIn } from './json-lists.js';
import { type JsonRow, readRecords } from './json-records.js';
import { withoutNaN } from './python-json.js';

const MOST_ROWS_AT_ONCE = 5000;

export function isJsonLines(head: string): boolean {
  const lines = head
    .split(LINE_END, 200)
    .map((line) => line.trim())
    .filter((line) => !isBlank(line));
  const [first = ''] = lines;
  // A single line is read as a JSON document, unless it is plainly one post.
  if (lines.length < 2) return first.length < MIB && /^\{[^[]*"text":/.test(first) && first.endsWith('}');
  // A document spread over lines leaves a list or an object open at the end of its first.
  if (/^(\[$|\{$|\[\s*\{.*[^\]]$|[{w].*\[$)/.test(first)) return false;
  const whole = lines.filter((line) => /^(\{\s*".*\}|\[\s*\{.*\])$/s.test(line)).length;
  return whole > 0 && whole >= lines.length / (/^\{\s*".*\}$/s.test(first) ? 200 : 3);
}

export function readJsonLines(text: Text, context: FileContext): Rows {
  context.format = 'jsonl';
  return readRecords(rowsOf(text, context), context);
}

async function* rowsOf(text: Text, { options }: FileContext): AsyncGenerator<JsonRow[]> {
  let row = 0;
  for await (const lines of linesOf(text)) {
    const rows: JsonRow[] = [];
    for (const line of lines) {
      row++;
      if (isBlank(line)) continue;
      const { value, message } = parseLine(line);
      if (message !== undefined) {
        rows.push({ row, message });
        continue;
      }
      for (const record of recordsIn(value, options)) {
        rows.push({ row, value: record.value, includes: record.includes });
        if (rows.length >= MOST_ROWS_AT_ONCE) yield rows.splice(0);
      }
    }
    yield rows;
  }
}

function parseLine(line: string): { value?: unknown; message?: string } {
  if (isTooDeep(line)) return { message: TOO_DEEP };
  // Trimming also removes the byte-order marks of files that were joined together.
  const json = line.trim().replace(/,$/, '');
  try {
    // Keeping long numbers is slow, and needless where X gives each id as a string too.
    return { value: json.includes('"id_str"') ? (JSON.parse(json) as unknown) : parseJson(json) };
  } catch {
    const mended = withoutNaN(json);
    if (mended !== json) return parseLine(mended);
    return { message: 'is not valid JSON; it may be cut short' };
  }
}

function isTooDeep(line: string): boolean {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < line.length && depth <= MAX_NESTING; at++) {
    const character = line[at];
    if (character === '"') inString = !inString;
    else if (inString) at += character === '\\' ? 1 : 0;
    else if (character === '{' || character === '[') depth++;
    else if (character === '}' || character === ']') depth--;
  }
  return depth > MAX_NESTING;
}
