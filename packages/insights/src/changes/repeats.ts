import type { CountedPost } from '@undertone/store';

const POSTS_PER_AUTHOR = 3;

type Keyed = Pick<CountedPost, 'time' | 'textKey' | 'authorKey'>;

/** Drops repeats from posts in time order. In any `windowMs`, a text counts once and an author thrice. */
export function withoutRepeats<Post extends Keyed>(posts: Post[], windowMs: number): Post[] {
  const textTimes = new Map<number, number>();
  const authorTimes = new Map<number | null, number[]>();
  return posts.filter(({ time, textKey, authorKey }) => {
    const isRecent = (earlier = -Infinity): boolean => time - earlier < windowMs;
    const times = authorTimes.get(authorKey) ?? [];
    if (isRecent(textTimes.get(textKey)) || isRecent(times.at(-POSTS_PER_AUTHOR))) return false;
    textTimes.set(textKey, time);
    times.push(time);
    if (authorKey !== null) authorTimes.set(authorKey, times);
    return true;
  });
}

/** Gives the posts that `withoutRepeats` drops, for any window. Most can be ruled out once for all windows. */
export function repeatFinder<Post extends Keyed>(posts: Post[]): (windowMs: number) => Set<Post> {
  const texts = new Map<number, number>();
  const authors = new Map<number | null, number>();
  for (const { textKey, authorKey } of posts) {
    texts.set(textKey, (texts.get(textKey) ?? 0) + 1);
    if (authorKey !== null) authors.set(authorKey, (authors.get(authorKey) ?? 0) + 1);
  }
  const suspects = posts.filter(
    ({ textKey, authorKey }) => texts.get(textKey)! > 1 || (authors.get(authorKey) ?? 0) > POSTS_PER_AUTHOR,
  );
  return (windowMs) => {
    const repeats = new Set(suspects);
    for (const post of withoutRepeats(suspects, windowMs)) repeats.delete(post);
    return repeats;
  };
}
