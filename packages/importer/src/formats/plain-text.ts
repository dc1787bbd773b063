import { ImportError } from '../errors.js';
import type { Text } from '../input/decode.js';
import { isBlank, linesOf } from '../input/lines.js';
import type { FileContext, Rows } from '../types.js';

export async function* readPlainText(text: Text, context: FileContext): Rows {
  const { textColumn, dateColumn = 'none' } = context.options;
  if (textColumn !== undefined || dateColumn !== 'none') {
    const option = textColumn === undefined ? 'dateColumn' : 'textColumn';
    throw new ImportError('option', `${option} is set, but the file has no such column: it is plain text.`);
  }

  context.format = 'text';
  let count = 0;
  for await (const lines of linesOf(text)) {
    yield lines.flatMap((line, at) => (isBlank(line) ? [] : { row: count + at + 1, text: line.trim() }));
    count += lines.length;
  }
}
