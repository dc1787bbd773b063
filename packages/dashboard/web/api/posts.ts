import type { Correction, Post } from '@undertone/contract';
import { ask, send, urlOf } from './client.js';

function urlOfPost({ source, id }: Post): string {
  return urlOf(`posts/${encodeURIComponent(source)}/${encodeURIComponent(id)}`);
}

export function correctPost(post: Post, correction: Correction): Promise<Post> {
  return ask('PATCH', urlOfPost(post), correction);
}

export function deletePost(post: Post): Promise<void> {
  return send('DELETE', urlOfPost(post));
}

/** Undoes the correction. If the post had an earlier correction, that one is applied again. */
export async function undoCorrection(before: Post, correction: Correction): Promise<Post> {
  const post = await correctPost(before, {
    ...('sentiment' in correction && { sentiment: null }),
    ...('topics' in correction && { topics: null }),
  });
  if (!before.corrected) return post;
  const earlier: Correction = {};
  if (post.sentiment !== before.sentiment && before.sentiment !== 'unscored')
    earlier.sentiment = before.sentiment;
  if (JSON.stringify(post.topics) !== JSON.stringify(before.topics)) earlier.topics = before.topics;
  return Object.keys(earlier).length > 0 ? correctPost(before, earlier) : post;
}
