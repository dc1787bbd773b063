import type { PreviewPost } from '@undertone/contract';
import type { JSX } from 'preact';
import { counted, TIME_FORMATS } from '../model/format.js';

const SHOWN_POSTS = 4;

export function ImportPreview({ posts, busy }: { posts: PreviewPost[]; busy: boolean }): JSX.Element {
  return (
    <ol class="preview first-posts" aria-label="The first posts" aria-busy={busy}>
      {posts.slice(0, SHOWN_POSTS).map(({ id, text, author, createdAt, rating, likes, language, topics }) => (
        <li key={id}>
          <p dir="auto">{text.slice(0, 500).replace(/\n\s*\n/g, '\n')}</p>
          <p class="note">
            <span>{createdAt ? TIME_FORMATS.full.format(new Date(createdAt)) : 'No date'}</span>
            {author && <bdi>{author}</bdi>}
            {rating !== null && <span>{Number(rating.toFixed(1))} of 5 stars</span>}
            {likes !== null && <span>{counted(likes, 'like')}</span>}
            {language && <span>{language}</span>}
            {topics.map((topic) => (
              <bdi key={topic}>{topic}</bdi>
            ))}
          </p>
        </li>
      ))}
    </ol>
  );
}
