import { columnNamed, isTextName } from '../columns/names.js';
import type { ImportOptions } from '../types.js';
import type { Header, TableRow } from './header.js';

const KINDS = 'text|body|content|tweet|post|comment|review|message|feedback|response|answer|verbatim';
const QUALIFIERS =
  'customer|client|user|guest|employee|student|patient|member|visitor|product|app|store|hotel|movie|' +
  'survey|support|ticket|email|chat|twitter|nps|open|ended|free|full|raw|original|additional|other|of|the';
const KIND = new RegExp(`^(${KINDS})s?$`);
const HEADING_WORD = new RegExp(`^(${KINDS}|${QUALIFIERS})s?$`);

/** The heading of a table with one column. Only its wording distinguishes it from a first post. */
export function findHeading(column: TableRow[], { textColumn }: ImportOptions): Header | undefined {
  const named = textColumn !== undefined && textColumn !== '1';
  const [first, second] = column
    .map(({ row, cells: [cell = ''] }) => ({ row, name: cell.trim() }))
    .filter(({ name }) => (named ? columnNamed([name], textColumn) === 0 : isHeading(name)))
    .filter(({ row, name }) => isOnTop(row, name, column));
  // A title can read like a heading too.
  const heading = first && second && /\s/.test(first.name) ? second : first;
  if (heading)
    return { row: heading.row, names: [named || isTextName(heading.name) ? heading.name : 'text'] };
  return textColumn === '1' ? { row: 0, names: ['text'] } : undefined;
}

/** True for "Acme Feedback", and so for "Great review" too. */
export function mayBeHeading(line: string): boolean {
  const words = line.length <= 40 ? wordsOf(line) : [];
  return words.length <= 4 && KIND.test(words.at(-1) ?? '');
}

/** Whether a line is only a heading. "Customer feedback" holds no opinion, so dropping it loses no post. */
function isHeading(line: string): boolean {
  if (!/\s/.test(line)) return isTextName(line);
  const words = wordsOf(line);
  return words.some((word) => KIND.test(word)) && words.every((word) => HEADING_WORD.test(word));
}

/** Whether a line is near enough to the top to be a heading. Further down, "comment" is just another post. */
function isOnTop(row: number, name: string, column: TableRow[]): boolean {
  const above = column.filter((other) => other.row < row);
  const underTitle = above.length === 1 && row > above[0]!.row + 1;
  return (
    underTitle ||
    above.every(({ cells }) => /^(# |sep=)/.test(cells[0]!)) ||
    (/^text$/i.test(name) && row <= 5)
  );
}

function wordsOf(line: string): string[] {
  return line
    .toLowerCase()
    .split(/[\s_:,;/()-]+/)
    .filter(Boolean);
}
