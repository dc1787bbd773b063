import { textOfHtml } from '@undertone/core/html';
import type { ColumnNames, Draft, Network } from '../types.js';
import { isObject, type JsonObject, likesAt, stringAt, valueAt } from './json-paths.js';
import { type Includes, v1Post, v2Post } from './x-post.js';

export interface NetworkPost {
  format: string;
  columns: ColumnNames;
  draft: Draft;
}

const BLUESKY_POSTS = 'app.bsky.feed.post';
const BLUESKY_POST =
  /^(?:at:\/\/(did:[\w:.%-]+)\/app\.bsky\.feed\.post|https:\/\/bsky\.app\/profile\/(did:[\w:.%-]+)\/post)\/([\w.~:-]+)$/;
const MASTODON_POST = /^https:\/\/[^/\s]+\/(?:ap\/)?users\/[^/\s]+\/statuses\/\w+$/;

/** The source and id that the live sources give the post at this address. */
export function networkIdOf(address: string): { id: string; network: Network; url: string } | undefined {
  if (!address.includes('://')) return undefined;
  if (MASTODON_POST.test(address)) return { id: address, network: 'mastodon', url: address };
  const [, inUri, did = inUri, key] = BLUESKY_POST.exec(address) ?? [];
  if (key === undefined) return undefined;
  const url = `https://bsky.app/profile/${did}/post/${key}`;
  return { id: `at://${did}/${BLUESKY_POSTS}/${key}`, network: 'bluesky', url };
}

const X_COLUMNS = { text: 'text', date: 'created_at', language: 'lang' };
const READERS: [
  format: string,
  ColumnNames,
  (row: number, post: JsonObject, includes?: Includes) => Draft | undefined,
][] = [
  ['x-api-v1.1', { ...X_COLUMNS, id: 'id_str', author: 'user.screen_name', likes: 'favorite_count' }, v1Post],
  ['x-api-v2', { ...X_COLUMNS, id: 'id', author: 'author_id', likes: 'public_metrics.like_count' }, v2Post],
  [
    'mastodon-archive',
    { text: 'object.content', date: 'published', id: 'object.id', author: 'actor', url: 'object.url' },
    activity,
  ],
  [
    'mastodon-api',
    {
      text: 'content',
      date: 'created_at',
      id: 'uri',
      author: 'account.acct',
      url: 'url',
      language: 'language',
      likes: 'favourites_count',
    },
    mastodonStatus,
  ],
  [
    'jetstream',
    { text: 'commit.record.text', date: 'commit.record.createdAt', id: 'commit.rkey', author: 'did' },
    jetstreamEvent,
  ],
];

/** Reads a post as X, Mastodon or Bluesky's stream writes it. Undefined for any other object. */
export function networkPost(row: number, post: JsonObject, includes?: Includes): NetworkPost | undefined {
  for (const [format, columns, read] of READERS) {
    const draft = read(row, post, includes);
    if (draft) return { format, columns, draft };
  }
  return undefined;
}

/** An item of `outbox.json`, in the archive that Mastodon hands out. */
function activity(row: number, item: JsonObject): Draft | undefined {
  const { type, actor, object } = item;
  if (typeof actor !== 'string' || (type !== 'Create' && type !== 'Announce')) return undefined;
  const shared = {
    row,
    network: 'mastodon',
    date: stringAt(item, 'published'),
    author: accountAt(actor),
  } as const;
  if (type === 'Announce') return { ...shared, id: stringAt(item, 'id'), text: '', retweet: true };
  const id = stringAt(object, 'id');
  if (id === undefined) return undefined;
  const byLanguage = valueAt(object, 'contentMap');
  return {
    ...shared,
    id,
    text: mastodonText(stringAt(object, 'summary'), stringAt(object, 'content')),
    url: stringAt(object, 'url') ?? id,
    language: isObject(byLanguage) ? Object.keys(byLanguage)[0] : undefined,
    likes: likesAt(object, 'likes', 'totalItems'),
  };
}

function accountAt(actor: string): string {
  return actor.replace(/^https:\/\/([^/]+)\/users\/([^/]+)$/, '$2@$1');
}

function mastodonStatus(row: number, status: JsonObject): Draft | undefined {
  const [id, author] = [stringAt(status, 'uri'), stringAt(status, 'account', 'acct')];
  if (!id || author === undefined) return undefined;
  return {
    row,
    network: 'mastodon',
    id,
    author,
    text: mastodonText(stringAt(status, 'spoiler_text'), stringAt(status, 'content')),
    url: stringAt(status, 'url') ?? id,
    date: stringAt(status, 'created_at'),
    language: stringAt(status, 'language'),
    likes: likesAt(status, 'favourites_count'),
    retweet: isObject(status.reblog),
  };
}

/** Likes, follows and deletions are rows without a text. */
function jetstreamEvent(row: number, { did, time_us: time, commit }: JsonObject): Draft | undefined {
  if (typeof did !== 'string' || time === undefined) return undefined;
  const address = `at://${did}/${stringAt(commit, 'collection')}/${stringAt(commit, 'rkey')}`;
  const post = networkIdOf(address);
  return {
    row,
    ...post,
    author: did,
    text: (post && stringAt(commit, 'record', 'text')) ?? '',
    date: stringAt(commit, 'record', 'createdAt'),
    language: stringAt(commit, 'record', 'langs', '0'),
  };
}

/** Builds the text as the live source does, so that a copy from that source does not look like an edit. */
function mastodonText(warning = '', html = ''): string {
  return [warning.trim(), textOfHtml(html)].filter(Boolean).join('\n\n');
}
