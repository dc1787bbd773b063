import type { EventPosition, PostEvent } from '@undertone/core';
import { arrayLiteral, batchStatement, batchTable, batchValues, type Columns } from './batch.js';
import { queryRow, type Transaction } from './database.js';
import { updatePosts } from './rollups.js';

/** A post from the hub. `topics` are all of its tags, and `givenTopics` the names that came with it. */
export type Arrival = PostEvent & EventPosition & { topics: string[]; givenTopics?: string[] };

/** The columns that only an edit changes. */
const FIXED: Columns<Arrival> = {
  bulk: ['boolean', (post) => Boolean(post.bulk || post.history)],
  polled: ['boolean', (post) => Boolean(post.polled || post.history)],
  enqueued_at: ['timestamptz', (post) => post.enqueuedAt],
  sequence_number: ['bigint', (post) => post.sequenceNumber],
  partition: ['text', (post) => post.partition],
  '"offset"': ['text', (post) => post.offset],
  text: ['text', (post) => post.text],
  extra_text: ['text', (post) => post.extraText],
};

/** A copy with `replace` overwrites these too. A plain copy changes the last four: see `afterCopySql`. */
const DETAILS: Columns<Arrival> = {
  created_at: ['timestamptz', (post) => post.createdAt],
  undated: ['boolean', (post) => post.undated ?? false],
  author: ['text', (post) => post.author],
  url: ['text', (post) => post.url],
  legacy: ['boolean', () => false],
  rating: ['real', (post) => post.rating],
  likes: ['integer', (post) => post.likes],
  given_topics: ['text', (post) => arrayLiteral(post.givenTopics ?? [])],
  topics: ['text', (post) => arrayLiteral(post.topics)],
};

const ARRIVAL: Columns<Arrival> = {
  source: ['text', (post) => post.source],
  id: ['text', (post) => post.id],
  version: ['float8', (post) => post.version],
  language: ['text', (post) => post.language],
  replaces: ['boolean', (post) => post.replace ?? false],
  // Set by the first arrival only, so that undoing an import removes no post that was there before.
  import_id: ['uuid', (post) => post.importId],
  ...FIXED,
  ...DETAILS,
};

/** The columns that a post takes with it, as they are, from the inbox to the results. */
export const CARRIED_COLUMNS = ['source', 'id', 'version', ...Object.keys({ ...FIXED, ...DETAILS })].filter(
  (name) => name !== 'bulk',
);

/**
 * Adds new posts and edits, and merges copies into the posts that they repeat. Outdated versions and deleted
 * posts change nothing, whatever their order. The caller holds POSTS_LOCK.
 */
export async function addToInbox(tx: Transaction, arrivals: Arrival[]): Promise<void> {
  if (arrivals.length === 0) return;
  const add = batchStatement('add to inbox', ADD, arrivals.length);
  const { refs } = await queryRow<{ refs: string }>(tx, add, batchValues(oneForEachPost(arrivals), ARRIVAL));
  // Copies are looked for only now: with the inbox rows locked, no worker can change the stored results.
  const find = batchStatement('find copies', FIND_COPIES_AND_OLD_VERSIONS, arrivals.length);
  const { repeated } = await queryRow<{ repeated: number[] }>(tx, find, [refs]);
  if (repeated.length === 0) return;
  await updatePosts(tx, { chosen: COPIES_THAT_CHANGE_A_POST, set: MERGE_INTO_POST, values: [repeated] });
  await tx.query('delete from inbox where ref = any($1)', [repeated]);
}

/** One statement cannot write a row twice, so a batch's own copies are merged here, by the rules of the SQL below. */
function oneForEachPost(arrivals: Arrival[]): Arrival[] {
  const posts = new Map<string, Arrival>();
  for (const post of arrivals) {
    const key = `${post.source}\0${post.id}`;
    const earlier = posts.get(key);
    posts.set(key, earlier ? { ...merge(earlier, post), importId: earlier.importId } : post);
  }
  return [...posts.values()];
}

function merge(earlier: Arrival, later: Arrival): Arrival {
  const [older, newer] = later.version >= earlier.version ? [earlier, later] : [later, earlier];
  if (older.text !== newer.text || (later.replace && newer === later)) return newer;
  const given = later.givenTopics ?? [];
  const union = (a: string[], b: string[]): string[] => [...new Set([...a, ...b])].sort();
  return {
    ...earlier,
    version: newer.version,
    rating: newer.rating ?? older.rating,
    likes: newer.likes ?? older.likes,
    givenTopics: union(earlier.givenTopics ?? [], given),
    topics: union(
      earlier.topics,
      later.topics.filter((name) => given.includes(name)),
    ),
  };
}

/** Outside events get their version from the hub's clock, so a batch's events tie. The later one wins. */
function isNewerSql(post: string, other: string): string {
  return `(${post}.version > ${other}.version or (${post}.version = ${other}.version
    and ${post}.partition = ${other}.partition and ${post}.sequence_number > ${other}.sequence_number))`;
}

function overwritesSql(copy: string, post: string): string {
  return `(${copy}.replaces and ${copy}.version >= ${post}.version)`;
}

/** SQL for a column of `post` after `copy` is merged into it. `held` is the post's current value. */
function afterCopySql(column: string, copy: string, post: string, held = `${post}.${column}`): string {
  const offered = `${copy}.${column}`;
  let merged = held;
  if (column === 'rating' || column === 'likes') {
    merged = `coalesce(case when ${copy}.version >= ${post}.version then ${offered} end, ${held}, ${offered})`;
  } else if (column === 'topics' || column === 'given_topics') {
    merged = `case when ${copy}.given_topics <@ ${held} then ${held} else array(
      select unnest(${held}) union select name from unnest(${offered}) name where name = any(${copy}.given_topics)
      order by 1) end`;
  }
  return `case when ${overwritesSql(copy, post)} then ${offered} else ${merged} end`;
}

const MERGE_INTO_INBOX = [
  ...['ref', 'set_aside_reason', 'set_aside_at', ...Object.keys(FIXED)].map((name) => [
    name,
    `inbox.${name}`,
  ]),
  ...['language', ...Object.keys(DETAILS)].map((name) => [name, afterCopySql(name, 'excluded', 'inbox')]),
]
  .map(
    ([name, merged]) =>
      `${name} = case when inbox.text = excluded.text then ${merged} else excluded.${name} end`,
  )
  .join(', ');

const ARRIVAL_COLUMNS = Object.keys(ARRIVAL).join(', ');

// Refs are given in order of arrival, and rows locked in order of key, so that two consumers cannot deadlock.
const ADD = `
  with arrived as materialized (select nextval('inbox_refs') as ref, * from ${batchTable('e', ARRIVAL)}),
  offered_again as (
    update polled_tombstones set offered_on = current_date
    where offered_on < current_date and ctid = any(array(
      select (select ctid from polled_tombstones x where x.source = e.source and x.id = e.id) from arrived e where polled))
  ),
  added as (
    insert into inbox (ref, ${ARRIVAL_COLUMNS})
    select ref, ${ARRIVAL_COLUMNS.replaceAll('topics', 'topics::text[]')}
    from arrived e
    where (select true from deleted_posts d where d.source = e.source and d.id = e.id) is null
      and (not polled or (select true from polled_tombstones x where x.source = e.source and x.id = e.id) is null)
      and (import_id is null or import_id <> all(array(select id from imports where undone)))
    order by source collate "C", id collate "C"
    on conflict (source, id) do update
    set version = greatest(inbox.version, excluded.version), replaces = excluded.replaces, ${MERGE_INTO_INBOX}
    where inbox.text = excluded.text or ${isNewerSql('excluded', 'inbox')}
    returning ref
  )
  select array(table added)::text as refs`;

const FIND_COPIES_AND_OLD_VERSIONS = `
  select coalesce(json_agg(ref), '[]') as repeated from inbox i
  where ref = any($1)
    and (select not ${isNewerSql('i', 'p')} or p.text = i.text from posts p where p.source = i.source and p.id = i.id)`;

const UNCORRECTED_TOPICS = 'coalesce(p.uncorrected_topics, p.topics)';
const MERGED_TOPICS = afterCopySql('topics', 'c', 'p', UNCORRECTED_TOPICS);

// A copy also raises the stored version, or an older edit that arrives after it would win.
const MERGED_POST: Record<string, string> = {
  ...Object.fromEntries(Object.keys(DETAILS).map((name) => [name, afterCopySql(name, 'c', 'p')])),
  version: 'greatest(p.version, c.version)',
  declared_language: afterCopySql('language', 'c', 'p', 'p.declared_language'),
  language: `coalesce(${afterCopySql('language', 'c', 'p')}, p.language)`,
  topics: `case when p.uncorrected_topics is null then ${MERGED_TOPICS} else p.topics end`,
  uncorrected_topics: `case when p.uncorrected_topics is not null then ${MERGED_TOPICS} end`,
};

const MERGE_INTO_POST = Object.entries(MERGED_POST)
  .map(([name, value]) => `${name} = ${value}`)
  .join(', ');

const COPIES_THAT_CHANGE_A_POST = `
  select * from inbox c
  where ref = any($1) and (
    select p.text = c.text and (${Object.keys(MERGED_POST).join(', ')})
      is distinct from (${Object.values(MERGED_POST).join(', ')})
    from posts p where p.source = c.source and p.id = c.id)`;
