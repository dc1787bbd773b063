import type { QueryConfig } from 'pg';
import { binaryArray, hasBinaryForm } from './binary-array.js';

const FEW_POSTS = 4;

/** For each column, its SQL type and how to get it from an item. */
export type Columns<Item> = Record<string, [type: string, valueOf: (item: Item) => unknown]>;

/** SQL for a table `name` whose columns are the arrays of `batchValues`, passed as $1 and up. */
export function batchTable<Item>(name: string, columns: Columns<Item>): string {
  const arrays = Object.entries(columns).map(
    ([column, [type]], index) => `unnest($${index + 1}::${sentAs(type)}[])::${type} as ${column}`,
  );
  // In a select list the arrays are read side by side. In `from`, each would be copied first.
  return `(select ${arrays.join(', ')}) ${name}`;
}

/** An array for each column, which Postgres reads several times faster than the same rows as JSON. */
export function batchValues<Item>(items: Item[], columns: Columns<Item>): Buffer[] {
  return Object.values(columns).map(([type, valueOf]) => binaryArray(sentAs(type), items.map(valueOf)));
}

/**
 * For a few posts, planning takes longer than running, so the statement is prepared under `name`. A larger
 * batch is planned afresh: a plan from when a table was small could read all of it for each post.
 */
export function batchStatement(name: string, text: string, posts: number): QueryConfig {
  return posts <= FEW_POSTS ? { name, text } : { text };
}

/** Writes a `text[]` as one string, since Postgres requires nested arrays to be all of one length. */
export function arrayLiteral(texts: string[]): string {
  return `{${texts.map((text) => `"${text.replace(/["\\]/g, '\\$&')}"`).join()}}`;
}

function sentAs(type: string): Parameters<typeof binaryArray>[0] {
  return hasBinaryForm(type) ? type : 'text';
}
