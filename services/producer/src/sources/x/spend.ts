import { type Database, lock, queryRow, transaction, xPostsThisMonth } from '@undertone/store';

export const SMALLEST_PAGE = 10;
export const LARGEST_PAGE = 100;

export interface Reservation {
  month: string;
  posts: number;
}

/** Counts up to `wanted` posts as bought before they are asked for. Null if no page fits under the cap. */
export function reserve(db: Database, cap: number, wanted: number): Promise<Reservation | null> {
  return transaction(db, async (tx) => {
    await lock(tx, 'x-spend');
    const posts = Math.min(wanted, cap - (await xPostsThisMonth(tx)));
    if (posts < SMALLEST_PAGE) return null;
    const { month } = await queryRow<{ month: string }>(
      tx,
      `insert into x_spend values (date_trunc('month', now()), $1)
       on conflict (month) do update set posts = x_spend.posts + $1 returning month::text`,
      [posts],
    );
    return { month, posts };
  });
}

/** Gives back what was reserved but not bought. Never retry this, or the spend would be undercounted. */
export async function settle(db: Database, { month, posts }: Reservation, bought: number): Promise<void> {
  await db.query('update x_spend set posts = posts - $2 where month = $1', [month, posts - bought]);
}

export function startOfNextMonth(): number {
  const now = new Date();
  return Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + 1);
}
