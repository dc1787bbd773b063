import type { Post } from '@undertone/contract';

export function keyOf({ source, id }: Post): string {
  return JSON.stringify([source, id]);
}

/** Newest first, each post once, in the version that was scored last. Posts of one time keep their order. */
export function mergePosts(...lists: Post[][]): Post[] {
  const byKey = new Map<string, Post>();
  for (const post of lists.flat()) {
    const known = byKey.get(keyOf(post));
    if (!known || known.scoredAt < post.scoredAt) byKey.set(keyOf(post), post);
  }
  return [...byKey.values()].sort((a, b) => Date.parse(b.createdAt) - Date.parse(a.createdAt));
}

export function notIn(known: Post[], posts: Post[]): Post[] {
  const keys = new Set(known.map(keyOf));
  return posts.filter((post) => !keys.has(keyOf(post)));
}
