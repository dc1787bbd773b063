import type { Text } from '../input/decode.js';
import type { FileContext, Rows } from '../types.js';
import { recordsIn } from './json-lists.js';
import { type JsonRow, readRecords } from './json-records.js';
import { jsonValues } from './json-values.js';

export function readJsonDocument(text: Text, context: FileContext): Rows {
  return readRecords(rowsOf(text, context), context);
}

/** A row's number is its place among the document's posts. */
async function* rowsOf(text: Text, { options }: FileContext): AsyncGenerator<JsonRow[]> {
  let row = 0;
  // In a list of nothing but strings, each is a post.
  let onlyStrings = true;
  for await (const values of jsonValues(text)) {
    const rows: JsonRow[] = [];
    for (const { value, whole } of values) {
      for (const record of recordsIn(value, options, { whole })) {
        onlyStrings &&= typeof record.value === 'string';
        rows.push(
          onlyStrings
            ? { row: ++row, text: record.value as string }
            : { row: ++row, value: record.value, includes: record.includes },
        );
      }
    }
    yield rows;
  }
}
