import type { Draft } from '../types.js';
import { isObject, type JsonObject, likesAt, stringAt, valueAt } from './json-paths.js';

/** What a reply of X's API says beside its posts, by id. */
export interface Includes {
  users: Map<unknown, unknown>;
  posts: Map<unknown, unknown>;
}

function listAt(value: unknown, ...path: string[]): unknown[] {
  const found = valueAt(value, ...path);
  return Array.isArray(found) ? found : [];
}

/** Undefined unless the object is a reply of X's API v2. */
export function includesOf(reply: JsonObject): Includes | undefined {
  const marks = [reply.includes, reply.__twarc, reply.matching_rules, valueAt(reply, 'meta', 'result_count')];
  if (marks.every((mark) => mark === undefined) && !isBarePost(listAt(reply, 'data')[0] ?? reply.data))
    return undefined;
  const byId = (...keys: string[]): Map<unknown, unknown> =>
    new Map(keys.flatMap((key) => listAt(reply, 'includes', key)).map((item) => [valueAt(item, 'id'), item]));
  return { users: byId('users'), posts: byId('tweets', 'posts') };
}

/** Unless asked for more, X used to send only an id and a text. */
function isBarePost(post: unknown): boolean {
  return isObject(post) && Object.keys(post).length === 2 && /^\d{18,19}$/.test(stringAt(post, 'id') ?? '');
}

const V2_KEYS = [
  '__twarc',
  'edit_history_tweet_ids',
  'edit_history_post_ids',
  'referenced_tweets',
  'referenced_posts',
  'note_tweet',
  'note_post',
  'public_metrics',
];

/** Reads a post of X's API v2. Undefined for any other object. */
export function v2Post(row: number, post: JsonObject, includes: Includes | undefined): Draft | undefined {
  if (includes === undefined && !V2_KEYS.some((key) => key in post)) return undefined;
  const [id, text] = [stringAt(post, 'id'), v2Text(post)];
  if (id === undefined || text === undefined) return undefined;

  const history = [...listAt(post, 'edit_history_tweet_ids'), ...listAt(post, 'edit_history_post_ids')];
  const retweeted = [...listAt(post, 'referenced_tweets'), ...listAt(post, 'referenced_posts')].find(
    (reference) => /^re(tweet|post)ed$/.test(stringAt(reference, 'type') ?? ''),
  );
  const username = stringAt(post.author ?? includes?.users.get(post.author_id), 'username');
  return {
    row,
    ...identity(id, stringAt(history, '0'), username),
    text: uncut(text, v2Text(includes?.posts.get(valueAt(retweeted, 'id')) ?? retweeted)),
    author: username ?? stringAt(post, 'author_id'),
    date: stringAt(post, 'created_at'),
    language: stringAt(post, 'lang'),
    likes: likesAt(post, 'public_metrics', 'like_count'),
    retweet: retweeted !== undefined,
  };
}

/** Reads a post of X's API v1.1 or of a personal archive. Undefined for any other object. */
export function v1Post(row: number, post: JsonObject): Draft | undefined {
  const [id, text] = [stringAt(post, 'id_str'), v1Text(post)];
  if (id === undefined || text === undefined) return undefined;

  const firstId =
    stringAt(post, 'edit_info', 'edit', 'initialTweetId') ??
    stringAt(post, 'edit_history', 'initial_tweet_id');
  const username = stringAt(post, 'user', 'screen_name');
  return {
    row,
    ...identity(id, firstId, username),
    text: uncut(text, v1Text(post.retweeted_status)),
    author: username,
    date: stringAt(post, 'created_at'),
    language: stringAt(post, 'lang'),
    likes: likesAt(post, 'favorite_count'),
    retweet: isObject(post.retweeted_status),
  };
}

function v2Text(post: unknown): string | undefined {
  return (
    stringAt(post, 'note_tweet', 'text') ?? stringAt(post, 'note_post', 'text') ?? stringAt(post, 'text')
  );
}

function v1Text(post: unknown): string | undefined {
  return (
    stringAt(post, 'extended_tweet', 'full_text') ?? stringAt(post, 'full_text') ?? stringAt(post, 'text')
  );
}

function identity(
  id: string,
  firstId = id,
  username = 'i',
): Pick<Draft, 'id' | 'revision' | 'url' | 'network' | 'fromX'> {
  if (!/^\d{1,19}$/.test(id)) return { id, fromX: true };
  const url = `https://x.com/${encodeURIComponent(username.toWellFormed())}/status/${id}`;
  return { id: firstId, revision: firstId === id ? undefined : id, url, network: 'x', fromX: true };
}

/** X cuts a retweet's own text near 140 characters. */
function uncut(text: string, original: string | undefined): string {
  const prefix = original === undefined ? undefined : /^RT @\w+: /.exec(text)?.[0];
  return prefix === undefined ? text : prefix + original;
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'" };

/** X escapes only these, so anything else that looks like an entity is what the author typed. */
export function withoutEntities(text: string): string {
  return text.replace(/&(amp|lt|gt|quot|#39);/g, (_, name: string) => ENTITIES[name]!);
}

const SNOWFLAKE_EPOCH = 1_288_834_974_657;

/** When X made an id. Those from before November 2010 were counted up, and carry no time. */
export function timeOfId(id: string | undefined): number | undefined {
  return id && /^\d{15,19}$/.test(id) ? Number(BigInt(id) >> 22n) + SNOWFLAKE_EPOCH : undefined;
}
