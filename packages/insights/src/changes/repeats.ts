import type { CountedPost } from '@undertone/store';

const POSTS_PER_AUTHOR = 3;

/** Of posts in order of time, those that count: within any `windowMs`, a text once and an author three times. */
export function withoutRepeats<Post extends Pick<CountedPost, 'time' | 'textKey' | 'authorKey'>>(
  posts: Post[],
  windowMs: number,
): Post[] {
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
