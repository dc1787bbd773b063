import { z } from 'zod';
import { listOf, optional } from '../../lenient.js';

const id = z.string().regex(/^\d{1,20}$/);
const text = optional(z.string());
const entities = optional(
  z.object({
    urls: listOf(z.object({ expanded_url: text, unwound_url: text, title: text, description: text })),
  }),
);
const note = optional(z.object({ text: z.string(), entities }));
const references = listOf(z.object({ type: z.string() }));

// X is renaming "tweet" to "post" in its fields, so both spellings are read.
const postSchema = z
  .object({
    id,
    text: z.string(),
    created_at: text,
    lang: text,
    author_id: text,
    public_metrics: optional(z.object({ like_count: z.number() })),
    entities,
    note_tweet: note,
    note_post: note,
    referenced_tweets: references,
    referenced_posts: references,
    edit_history_tweet_ids: listOf(id),
    edit_history_post_ids: listOf(id),
  })
  .transform((post) => {
    const whole = post.note_tweet ?? post.note_post;
    return {
      id: post.id,
      text: whole?.text ?? post.text,
      createdAt: post.created_at,
      language: post.lang,
      likes: post.public_metrics?.like_count,
      authorId: post.author_id,
      links: [post.entities, whole?.entities]
        .flatMap((found) => found?.urls ?? [])
        .flatMap(Object.values<string | undefined>),
      isRetweet: [...post.referenced_tweets, ...post.referenced_posts].some(
        ({ type }) => type === 'retweeted',
      ),
      /** The ids of its versions, oldest first. */
      history: [...post.edit_history_tweet_ids, ...post.edit_history_post_ids],
    };
  });

export type XPost = z.output<typeof postSchema>;

export const pageSchema = z
  .object({
    data: z.array(z.unknown()).optional(),
    includes: optional(z.object({ users: listOf(z.object({ id: z.string(), username: z.string() })) })),
    meta: z.object({ newest_id: optional(id), oldest_id: optional(id), next_token: text }).optional(),
  })
  .refine(({ data, meta }) => data ?? meta)
  .transform(({ data = [], includes, meta }) => {
    const posts = listOf(postSchema).parse(data);
    return {
      posts,
      billed: data.length,
      usernames: new Map(includes?.users.map((user) => [user.id, user.username])),
      newestId: meta?.newest_id ?? posts[0]?.id,
      oldestId: meta?.oldest_id ?? posts.at(-1)?.id,
      nextToken: meta?.next_token,
    };
  });

export type Page = z.output<typeof pageSchema>;
