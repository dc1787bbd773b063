import type { Post } from '@undertone/contract';
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { useHeldPosts } from '../hooks/use-held-posts.js';
import { type LatestPosts, PAGE_SIZE, useLatestPosts } from '../hooks/use-latest-posts.js';
import { capitalized } from '../model/format.js';
import { keyOf } from '../model/posts.js';
import { type ChangeView, searchOf, SENTIMENTS, SORTS, type View } from '../model/view.js';
import { ErrorText } from './error-text.js';
import { Icon } from './icon.js';
import { Picker } from './picker.js';
import { PostEditor } from './post-editor.js';
import { PostItem } from './post-item.js';
import { type Outcome, Toast } from './toast.js';

interface Props {
  view: View;
  change: ChangeView;
  topics: string[];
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

export function Feed({ view, change, topics, revision, recount, onEdited }: Props): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const [reading, setReading] = useState(NOT_READING);
  const note = (sign: keyof typeof NOT_READING, shown: boolean): void =>
    setReading((signs) => (signs[sign] === shown ? signs : { ...signs, [sign]: shown }));
  const [editing, setEditing] = useState<string | null>(null);
  const [outcome, setOutcome] = useState<Outcome | null>(null);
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
    <section class="card feed" id="feed" aria-labelledby="feed-title">
      <div class="heading">
        <h2 id="feed-title">Posts</h2>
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
        <SearchBox q={view.q} onSearch={(q) => change({ q })} />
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
              onEdit={() => setEditing(editing === keyOf(post) ? null : keyOf(post))}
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

function SearchBox({ q, onSearch }: { q: string; onSearch: (q: string) => void }): JSX.Element {
  const [typed, setTyped] = useState(q);
  const sent = useRef(q);
  useEffect(() => {
    // The echo of its own search must not undo what was typed since.
    if (q !== sent.current) setTyped((sent.current = q));
  }, [q]);
  useEffect(() => {
    if (typed === sent.current) return;
    const timer = setTimeout(() => onSearch((sent.current = typed)), 300);
    return () => clearTimeout(timer);
  }, [typed]);

  return (
    <span class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label="Search posts"
        placeholder="Search"
        title={'Words, "phrases" and -excluded words'}
        dir="auto"
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
    </span>
  );
}

/** Brings the feed's first posts into sight, where a click elsewhere has just filtered them. */
export function revealFeed(): void {
  const feed = document.getElementById('feed')!;
  const { top } = feed.getBoundingClientRect();
  if (top < 0 || top > innerHeight - 200) feed.scrollIntoView({ block: 'start' });
}
