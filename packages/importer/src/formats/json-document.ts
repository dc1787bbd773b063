import type { Text } from '../input/decode.js';
import type { FileContext, Row, Rows } from '../types.js';
import { JsonRecords } from './json-records.js';
import { jsonValues } from './json-values.js';

/** A row's number is its place among the document's posts. */
export async function* readJsonDocument(text: Text, context: FileContext): Rows {
  const records = new JsonRecords(context);
  let row = 0;
  // In a list of nothing but strings, each is a post.
  let onlyStrings = true;
  for await (const values of jsonValues(text)) {
    const rows: Row[] = [];
    for (const { value, whole } of values) {
      for (const record of records.in(value, { whole })) {
        onlyStrings &&= typeof record.value === 'string';
        rows.push(onlyStrings ? { row: ++row, text: record.value as string } : records.read(++row, record));
      }
    }
    yield rows;
  }
}
