// A post may have 128 KB of text, so a limit on rows alone does not bound what a page takes in memory.

/** The most bytes that a page of a list holds, unless the caller asks for less. */
export const PAGE_BYTES = 4 * 2 ** 20;

/** SQL on a row of posts: the size of its parts that can be long. */
export const POST_BYTES = `octet_length(text) + coalesce(octet_length(url), 0) + coalesce(octet_length(aspects::text), 0)`;

export interface Sized {
  bytes: number;
}

/**
 * SQL for the first rows of `query` that fill `most` bytes, and one more, which shows that there are others.
 * The query has a column `bytes`, and the columns that `order` names.
 */
export function withinBytesSql(query: string, order: string, most: number): string {
  return `select * from (
      select *, sum(bytes) over (order by ${order} rows between unbounded preceding and 2 preceding) as bytes_before
      from (${query}) page
    ) sized where coalesce(bytes_before, 0) < ${most} order by ${order}`;
}

/** The first rows that fill `most` bytes. The last of them may reach past that, so a page is never empty. */
export function withinBytes<Row extends Sized>(rows: Row[], most: number): Row[] {
  let bytes = 0;
  return rows.filter((row) => (bytes += row.bytes) - row.bytes < most);
}
