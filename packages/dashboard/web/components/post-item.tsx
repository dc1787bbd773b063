import type { Post } from '@undertone/contract';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { capitalized, moment, safeLink, sourceLabel } from '../model/format.js';
import { Icon, Mark } from './icon.js';

const SHOWN_CHARACTERS = /^.{0,400}/su;
const SHOWN_LINES = 6;

export function PostItem({ post }: { post: Post }): JSX.Element {
  const [unfolded, setUnfolded] = useState(false);
  const opening = SHOWN_CHARACTERS.exec(post.text)![0].split('\n', SHOWN_LINES).join('\n');
  const long = opening.length < post.text.trimEnd().length;
  const link = safeLink(post.url);
  return (
    <li class="post">
      <Mark sentiment={post.sentiment} />
      <div>
        <p class="text" dir="auto">
          {long && !unfolded ? `${opening}…` : post.text}
        </p>
        <p class="meta">
          <span class={`verdict ${post.sentiment}`}>
            {capitalized(post.sentiment)} {post.score?.toFixed(2)}
          </span>
          {post.reason && <span>{post.reason}</span>}
          {post.author && <bdi>{post.author}</bdi>}
          <span>{sourceLabel(post.source)}</span>
          <time dateTime={post.createdAt} title={post.createdAt}>
            {moment(post.createdAt)}
          </time>
          {link && (
            <a href={link} target="_blank" rel="noopener noreferrer" title={link}>
              Open
              <Icon name="link" />
            </a>
          )}
          {long && (
            <button class="link" aria-expanded={unfolded} onClick={() => setUnfolded(!unfolded)}>
              {unfolded ? 'Less' : 'More'}
            </button>
          )}
        </p>
      </div>
    </li>
  );
}
