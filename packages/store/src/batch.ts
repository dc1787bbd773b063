/** For each column, its SQL type and how to get it from an item. */
export type Columns<Item> = Record<string, [type: string, valueOf: (item: Item) => unknown]>;

/** SQL for a table `name` whose columns are the arrays of `batchValues`, passed as $1 and up. */
export function batchTable<Item>(name: string, columns: Columns<Item>): string {
  const arrays = Object.values(columns).map(([type], index) => `$${index + 1}::${type}[]`);
  return `unnest(${arrays.join(', ')}) ${name} (${Object.keys(columns).join(', ')})`;
}

/** An array for each column, which Postgres reads several times faster than the same rows as JSON. */
export function batchValues<Item>(items: Item[], columns: Columns<Item>): unknown[][] {
  return Object.values(columns).map(([, valueOf]) => items.map(valueOf));
}

/** A `text[]` as text, since the arrays in an array would all have to be of one length. */
export function arrayLiteral(texts: string[]): string {
  return `{${texts.map((text) => `"${text.replace(/["\\]/g, '\\$&')}"`).join()}}`;
}
