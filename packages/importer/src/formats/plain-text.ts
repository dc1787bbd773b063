import { COLUMN_ROLES } from '@undertone/contract';
import { ImportError } from '../errors.js';
import type { Text } from '../input/decode.js';
import { isBlank, linesOf } from '../input/lines.js';
import type { FileContext, ImportOptions, Rows } from '../types.js';

export async function* readPlainText(text: Text, context: FileContext): Rows {
  refuseColumnOptions(context.options, 'plain text');
  context.format = 'text';
  let count = 0;
  for await (const lines of linesOf(text)) {
    yield lines.flatMap((line, at) => (isBlank(line) ? [] : { row: count + at + 1, text: line.trim() }));
    count += lines.length;
  }
}

export function refuseColumnOptions(options: ImportOptions, format: string): void {
  const role = COLUMN_ROLES.find((one) => (options[`${one}Column`] ?? 'none') !== 'none');
  if (role === undefined) return;
  throw new ImportError('option', `${role}Column is set, but the file has no such column: it is ${format}.`);
}
