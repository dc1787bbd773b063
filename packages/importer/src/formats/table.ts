import { chooseColumns } from '../columns/choose.js';
import { columnsOf } from '../columns/column.js';
import { layoutOf } from '../columns/layout.js';
import { noSuchColumn } from '../columns/names.js';
import { type ImportError, listed, notPosts } from '../errors.js';
import type { FileContext, ImportOptions, Row, RowError, Rows } from '../types.js';
import { countSubheaders, type Header, type TableRow, widthOf } from './header.js';
import { firstRows } from './sample.js';

function noTextColumn(names: string[], { textColumn }: ImportOptions): ImportError {
  if (textColumn !== undefined) return noSuchColumn('textColumn', textColumn, names);
  return notPosts(
    `No column holds sentences; there are ${listed(names)}. ` +
      'If one holds the posts, give textColumn its name or number.',
  );
}

export async function* readTable(
  table: AsyncIterable<(TableRow | RowError)[]>,
  { row: headerRow, names }: Header,
  context: FileContext,
): Rows {
  // Files that were joined together repeat their header.
  const isHeader = (row: TableRow | RowError): boolean =>
    headerRow > 0 &&
    names.length > 1 &&
    'cells' in row &&
    names.every((name, at) => row.cells[at]?.trim() === name);

  const { sample, all } = await firstRows(table, context, names.length);
  const below = sample.filter(
    (row): row is TableRow => 'cells' in row && row.row > headerRow && !isHeader(row),
  );
  const subheaders = headerRow > 0 ? below.splice(0, countSubheaders(below)) : [];
  const lastHeaderRow = subheaders.at(-1)?.row ?? headerRow;
  const columns = chooseColumns(
    columnsOf(
      names,
      below.splice(0).map(({ cells }) => cells),
    ),
    context,
  );
  if (columns.text < 0) throw noTextColumn(names, context.options);
  const layout = layoutOf(names, columns, 'table');
  context.format = layout.format ?? context.format;
  sample.length = 0;

  function read(tableRow: TableRow | RowError): Row {
    if ('message' in tableRow) return tableRow;
    const { row, cells } = tableRow;
    if (
      cells.length <= Math.max(columns.text, columns.date) ||
      (cells.length > names.length && widthOf(cells) > names.length)
    ) {
      return { row, message: `has ${cells.length} of ${names.length} columns; a quote may be missing` };
    }
    return layout.read(row, (column) => (column < 0 ? '' : (cells[column] ?? '')));
  }

  for await (const rows of all)
    yield rows.filter((row) => row.row > lastHeaderRow && !isHeader(row)).map(read);
}
