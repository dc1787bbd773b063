import type { Correction, Post } from '@undertone/contract';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { correctPost, deletePost, undoCorrection } from '../api/posts.js';
import { setMuted } from '../api/topics.js';
import { useAction } from '../hooks/use-action.js';
import { capitalized, isolated, listed } from '../model/format.js';
import { ErrorText } from './error-text.js';
import type { Outcome } from './toast.js';

interface Props {
  post: Post;
  topics: string[];
  /** The topic that the page shows, if any. */
  topic: string;
  /** The post as it now is, or null once it is deleted. */
  onChanged: (post: Post | null) => void;
  onDone: (outcome: Outcome) => void;
}

const CHOICES = ['negative', 'neutral', 'positive'] as const;

export function PostEditor({ post, topics, topic, onChanged, onDone }: Props): JSX.Element {
  const { run, error } = useAction();
  const [confirming, setConfirming] = useState(false);
  const { author } = post;
  const mutedIn = post.topics.filter((name) => topics.includes(name) && (!topic || name === topic));

  async function correct(correction: Correction, message: string): Promise<void> {
    onChanged(await correctPost(post, correction));
    onDone({ message, undo: () => undoCorrection(post, correction).then(onChanged) });
  }

  function toggleTopic(name: string): Promise<void> {
    return post.topics.includes(name)
      ? correct({ topics: post.topics.filter((other) => other !== name) }, `Removed from ${isolated(name)}.`)
      : correct({ topics: [...post.topics, name] }, `Added to ${isolated(name)}.`);
  }

  async function mute(author: string): Promise<void> {
    const set = (muted: boolean): Promise<void> =>
      setMuted(author, mutedIn, muted).then(() => onChanged(post));
    await set(true);
    onDone({
      message: `Posts by ${isolated(author)} no longer count for ${listed(mutedIn.map(isolated))}.`,
      undo: () => set(false),
    });
  }

  async function remove(): Promise<void> {
    await deletePost(post);
    onChanged(null);
    onDone({ message: 'The post is deleted.' });
  }

  return (
    <div class="post-editor">
      <div class="segments" role="group" aria-label="Correct the sentiment">
        {CHOICES.map((sentiment) => (
          <button
            key={sentiment}
            aria-pressed={post.sentiment === sentiment}
            onClick={() => run(() => correct({ sentiment }, `Marked as ${sentiment}.`))}
          >
            {capitalized(sentiment)}
          </button>
        ))}
      </div>
      <div class="chips" role="group" aria-label="Correct the topics">
        {[...new Set([...topics, ...post.topics])].map((name) => (
          <button
            key={name}
            class="chip toggle"
            aria-pressed={post.topics.includes(name)}
            onClick={() => run(() => toggleTopic(name))}
          >
            <bdi>{name}</bdi>
          </button>
        ))}
      </div>
      <div class="inline-list note">
        {post.corrected && (
          <button
            class="link"
            onClick={() =>
              run(() => correct({ sentiment: null, topics: null }, 'The correction is taken back.'))
            }
          >
            Take back the correction
          </button>
        )}
        {author && mutedIn.length > 0 && (
          <button class="link" onClick={() => run(() => mute(author))}>
            Mute this author
          </button>
        )}
        <button class="link danger" onClick={() => (confirming ? run(remove) : setConfirming(true))}>
          {confirming ? 'Yes, delete it for good' : 'Delete'}
        </button>
      </div>
      <ErrorText error={error} />
    </div>
  );
}
