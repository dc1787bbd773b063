import { peek } from '../input/bytes.js';
import { MIB } from '../limits.js';
import type { FileContext } from '../types.js';

const MOST_ROWS = 1000;
const MOST_CELLS = 100_000;
const MOST_CHARACTERS = 2 * MIB;

/** Returns the first rows, by which columns are chosen, and a stream of all rows from the start. */
export async function firstRows<Item>(
  rows: AsyncIterable<Item[]>,
  context: FileContext,
  width = 1,
): Promise<{ sample: Item[]; all: AsyncIterable<Item[]> }> {
  const wanted = Math.min(MOST_ROWS, Math.max(60, Math.floor(MOST_CELLS / width)));
  const limit = context.bytesRead + MOST_CHARACTERS;
  const { head, all } = await peek(rows, wanted, () => context.bytesRead > limit);
  return { sample: head.flat().slice(0, wanted), all };
}
