// The messages that the webhook has yet to accept. A row says what to send; its words are read when it is sent.
import type { Alert } from '@undertone/contract';
import type { Settings, Topic } from '@undertone/core';
import type { Queryable } from '@undertone/store';

/** The posts that were new between two positions in the order of commits. */
export interface PostsSubject {
  notify: NonNullable<Topic['notify']>;
  after: number;
  until: number;
}

export interface DigestSubject {
  every: NonNullable<Settings['digest']>;
  from: string;
  to: string;
}

export type Delivery = { position: number; topic: string; queuedAt: Date; failures: number } & (
  | { kind: 'alert'; alertId: string; state: Alert['state'] }
  | { kind: 'posts'; subject: PostsSubject }
  | { kind: 'digest'; subject: DigestSubject }
);

export async function queueAlert(
  db: Queryable,
  { id, topic }: { id: string; topic: string },
  state: Alert['state'],
  now: Date,
): Promise<void> {
  await db.query(
    `insert into alert_deliveries (kind, topic, alert_id, state, queued_at, due_at) values ('alert', $1, $2, $3, $4, $4)`,
    [topic, id, state, now],
  );
}

export async function queueDigest(db: Queryable, subject: DigestSubject, now: Date): Promise<void> {
  const sql = `insert into alert_deliveries (kind, subject, queued_at, due_at) values ('digest', $1, $2, $2)`;
  await db.query(sql, [subject, now]);
}

/** Adds posts to the topic's unsent message, if there is one, and delays it by at most `longestMs` in all. */
export async function queuePosts(
  db: Queryable,
  topic: string,
  subject: PostsSubject,
  { now, dueAt, longestMs }: { now: Date; dueAt: Date; longestMs: number },
): Promise<void> {
  const { rowCount } = await db.query(
    `update alert_deliveries set subject = subject || jsonb_build_object('until', $2::bigint),
       due_at = least($3, queued_at + $4 * interval '1 millisecond')
     where kind = 'posts' and topic = $1 and failures = 0`,
    [topic, subject.until, dueAt, longestMs],
  );
  if (rowCount !== 0) return;
  await db.query(
    `insert into alert_deliveries (kind, topic, subject, queued_at, due_at) values ('posts', $1, $2, $3, $4)`,
    [topic, subject, now, dueAt],
  );
}

/** Only the first of each kind and topic, so that no resolution overtakes its alert. Alerts come first. */
export async function listDue(db: Queryable, now: Date): Promise<Delivery[]> {
  const { rows } = await db.query<Delivery>(
    `select position, kind, topic, alert_id as "alertId", state, subject, queued_at as "queuedAt", failures from (
       select distinct on (kind, topic) * from alert_deliveries where due_at is not null order by kind, topic, position
     ) next where due_at <= $1 order by kind <> 'alert', position`,
    [now],
  );
  return rows;
}

export async function removeDelivery(db: Queryable, position: number): Promise<void> {
  await db.query('delete from alert_deliveries where position = $1', [position]);
}

/** Deletes the messages that were given up. They are kept only to show that the webhook fails. */
export async function forgetGivenUp(db: Queryable): Promise<void> {
  await db.query('delete from alert_deliveries where due_at is null');
}

/** With no `dueAt`, the message is given up. */
export async function recordFailure(
  db: Queryable,
  position: number,
  problem: string,
  dueAt: Date | null,
): Promise<void> {
  const sql =
    'update alert_deliveries set failures = failures + 1, problem = $2, due_at = $3 where position = $1';
  await db.query(sql, [position, problem, dueAt]);
}

/** Empties the queue, so that a webhook that is set later gets no messages from before. */
export async function dropDeliveries(db: Queryable): Promise<void> {
  await db.query(`delete from alert_deliveries; delete from webhook_cursors where name = 'posts'`);
}

export async function readCursor(db: Queryable, name: string): Promise<number | undefined> {
  const sql = 'select position from webhook_cursors where name = $1';
  return (await db.query<{ position: number }>(sql, [name])).rows[0]?.position;
}

/** Returns false if the cursor is already at `position` or past it. */
export async function advanceCursor(db: Queryable, name: string, position: number): Promise<boolean> {
  const { rowCount } = await db.query(
    `insert into webhook_cursors (name, position) values ($1, $2)
     on conflict (name) do update set position = $2 where webhook_cursors.position < $2`,
    [name, position],
  );
  return rowCount === 1;
}

/** Why messages are not reaching the webhook, with the remedy; null if nothing is known to be wrong. */
export async function webhookProblem(db: Queryable): Promise<string | null> {
  const { rows } = await db.query<{ problem: string; retrying: boolean }>(
    `select problem, due_at is not null as retrying from alert_deliveries
     where problem is not null order by retrying desc, position desc limit 1`,
  );
  if (rows[0] === undefined) return null;
  const outlook = rows[0].retrying
    ? 'Each message is retried for 24 hours'
    : 'A message was given up after 24 hours';
  return `The alert webhook fails: ${rows[0].problem}. ${outlook}; check ALERT_WEBHOOK_URL and its receiver`;
}
