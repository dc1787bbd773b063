import type { Post } from '@undertone/contract';
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { capitalized, compact, counted, moment, safeLink, sourceLabel } from '../model/format.js';
import { Icon, Mark } from './icon.js';

const SHOWN_CHARACTERS = /^.{0,400}/su;
const SHOWN_LINES = 6;

interface Props {
  post: Post;
  /** Opens or closes the editor, which is passed as the child. */
  onEdit?: () => void;
  children?: ComponentChildren;
}

export function PostItem({ post, onEdit, children }: Props): JSX.Element {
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
            {capitalized(post.sentiment)} {!post.corrected && post.score?.toFixed(2)}
          </span>
          {post.corrected && <span class="flag">Corrected</span>}
          {post.provisional && !post.corrected && (
            <span title="A quick first result, which the main model will replace">Provisional</span>
          )}
          {post.rating !== null && (
            <span class="amount" role="img" aria-label={`${post.rating} of 5 stars`}>
              <Icon name="star" />
              {Number(post.rating.toFixed(1))}/5
            </span>
          )}
          {!!post.likes && (
            <span class="amount" role="img" aria-label={counted(post.likes, 'like')}>
              <Icon name="heart" />
              {compact(post.likes)}
            </span>
          )}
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
            <button
              type="button"
              class="link"
              aria-expanded={unfolded}
              onClick={() => setUnfolded(!unfolded)}
            >
              {unfolded ? 'Less' : 'More'}
            </button>
          )}
        </p>
      </div>
      {onEdit && (
        <button
          class="quiet edit"
          aria-label="Edit"
          title="Correct, mute or delete"
          aria-expanded={!!children}
          onClick={onEdit}
        >
          <Icon name={children ? 'close' : 'pencil'} />
        </button>
      )}
      {children}
    </li>
  );
}
