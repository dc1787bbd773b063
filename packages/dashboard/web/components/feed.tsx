import type { Post } from '@undertone/contract';
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { useHeldPosts } from '../hooks/use-held-posts.js';
import { type LatestPosts, PAGE_SIZE, useLatestPosts } from '../hooks/use-latest-posts.js';
import { useReadOnly } from '../hooks/use-read-only.js';
import { capitalized, whole } from '../model/format.js';
import { keyOf } from '../model/posts.js';
import { type ChangeView, searchOf, SENTIMENTS, SORTS, type View } from '../model/view.js';
import { ErrorText } from './error-text.js';
import { Picker } from './picker.js';
import { PostEditor } from './post-editor.js';
import { PostItem } from './post-item.js';
import { type Outcome, Toast } from './toast.js';

interface Props {
  view: View;
  change: ChangeView;
  topics: string[];
  /** How many posts the feed's filters match, once that is known. */
  total?: number;
  /** Starts the feed afresh when it changes. */
  revision: number;
  /** Lists the posts again when it changes, without disturbing a reader. */
  recount: number;
  onEdited: () => void;
}

/** Each of these is a sign that the feed is being read. */
const NOT_READING = { paused: false, pointing: false, focused: false, scrolled: false };
const CONNECTIONS: Record<LatestPosts['connection'], string> = {
  opening: 'Connecting',
  open: 'Live',
  lost: 'Reconnecting',
};

export function Feed({ view, change, topics, total, revision, recount, onEdited }: Props): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const [reading, setReading] = useState(NOT_READING);
  const note = (sign: keyof typeof NOT_READING, shown: boolean): void =>
    setReading((signs) => (signs[sign] === shown ? signs : { ...signs, [sign]: shown }));
  const [editing, setEditing] = useState<string | null>(null);
  const [outcome, setOutcome] = useState<Outcome | null>(null);
  const readOnly = useReadOnly();
  const holding = editing !== null || Object.values(reading).includes(true);
  const latest = useLatestPosts(view, revision + recount);
  const { posts, hasOlder, unseen, loadOlder, older, replace } = useHeldPosts(view, latest, holding);

  function resume(): void {
    scroller.current?.scrollTo({ top: 0 });
    setReading(NOT_READING);
    setEditing(null);
  }
  useEffect(resume, [searchOf(view), revision]);

  function showEdit(post: Post, edited: Post | null): void {
    replace(post, edited);
    if (!edited) setEditing(null);
    onEdited();
  }

  const held = unseen > 0 ? `Show ${unseen}${unseen === PAGE_SIZE ? '+' : ''} new` : 'Paused';
  return (
    <section class="card feed" aria-labelledby="feed-title">
      <div class="heading">
        <h2 id="feed-title">Posts {total !== undefined && <span class="note">{whole(total)}</span>}</h2>
        {!view.sort && (
          <button
            class={`pulse ${holding ? (unseen > 0 ? 'behind' : 'held') : latest.connection}`}
            title={holding ? 'Resume the feed' : 'Pause the feed'}
            onClick={holding ? resume : () => note('paused', true)}
          >
            {holding ? held : CONNECTIONS[latest.connection]}
          </button>
        )}
      </div>
      <div class="feed-filters">
        <Picker
          label="Sentiment"
          any="Any mood"
          values={SENTIMENTS}
          nameOf={capitalized}
          value={view.sentiment}
          onPick={(sentiment) => change({ sentiment })}
        />
        <Picker
          label="Order"
          any="Newest first"
          values={Object.keys(SORTS) as (keyof typeof SORTS)[]}
          nameOf={(sort) => SORTS[sort]}
          value={view.sort}
          onPick={(sort) => change({ sort })}
        />
      </div>
      <div
        class="scroller"
        ref={scroller}
        tabIndex={0}
        role="group"
        aria-label="The list of posts"
        onPointerMove={() => note('pointing', true)}
        onPointerLeave={() => note('pointing', false)}
        onFocusIn={() => note('focused', true)}
        onFocusOut={(event) =>
          note('focused', event.currentTarget.contains(event.relatedTarget as Node | null))
        }
        onScroll={(event) => note('scrolled', event.currentTarget.scrollTop > 0)}
      >
        <ul class="posts">
          {posts?.map((post) => (
            <PostItem
              key={keyOf(post)}
              post={post}
              onEdit={readOnly ? undefined : () => setEditing(editing === keyOf(post) ? null : keyOf(post))}
            >
              {editing === keyOf(post) && (
                <PostEditor
                  post={post}
                  topics={topics}
                  topic={view.topic}
                  onChanged={(edited) => showEdit(post, edited)}
                  onDone={setOutcome}
                />
              )}
            </PostItem>
          ))}
        </ul>
        <div class="feed-end">
          {!posts && (latest.error ? <ErrorText error={latest.error} /> : <p>Loading posts…</p>)}
          {posts?.length === 0 && <NoMatches view={view} change={change} />}
          <ErrorText error={older.error} />
          {hasOlder && (
            <button onClick={loadOlder}>
              {older.busy ? 'Loading…' : `Show ${view.sort ? 'more' : 'older'} posts`}
            </button>
          )}
        </div>
      </div>
      <div role="status">
        {outcome && <Toast key={outcome} outcome={outcome} onClose={() => setOutcome(null)} />}
      </div>
    </section>
  );
}

function NoMatches({ view, change }: Pick<Props, 'view' | 'change'>): JSX.Element {
  if (!view.q && !view.sentiment) return <p>New posts will appear here.</p>;
  return (
    <>
      <p>No posts match.</p>
      <button onClick={() => change({ q: '', sentiment: '' })}>Clear the search</button>
    </>
  );
}
