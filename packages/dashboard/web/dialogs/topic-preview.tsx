import type { Post, TopicInput, TopicPreview } from '@undertone/contract';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../api/client.js';
import { previewTopic } from '../api/topics.js';
import { PostItem } from '../components/post-item.js';
import { counted, whole } from '../model/format.js';
import { keyOf } from '../model/posts.js';

const TYPING_PAUSE_MS = 400;
const EXAMPLES = 3;

/** What the topic would match among the stored posts, if it were saved as it is typed now. */
export function Preview({ name, topic }: { name: string; topic: TopicInput }): JSX.Element {
  const question = JSON.stringify([name, topic]);
  const [answer, setAnswer] = useState<{ question: string; preview?: TopicPreview; error?: string }>();
  useEffect(() => {
    const request = new AbortController();
    const timer = setTimeout(() => {
      previewTopic(name, topic, request.signal).then(
        (preview) => setAnswer({ question, preview }),
        (error) => request.signal.aborted || setAnswer({ question, error: messageOf(error) }),
      );
    }, TYPING_PAUSE_MS);
    return () => {
      clearTimeout(timer);
      request.abort();
    };
  }, [question]);

  const preview = answer?.preview;
  return (
    <div class="preview" aria-busy={answer?.question !== question}>
      <p role="status">{preview ? describe(preview) : (answer?.error ?? 'Trying it on the stored posts…')}</p>
      {preview && <Examples title="It would gain" posts={preview.examples.gained} />}
      {preview && <Examples title="It would lose" posts={preview.examples.lost} />}
    </div>
  );
}

function describe({ total, gained, lost, checked, complete }: TopicPreview): string {
  if (checked === 0) return 'There are no stored posts to try it on yet.';
  const among = `${complete ? '' : 'the newest '}${counted(checked, 'stored post')}`;
  const change = gained + lost === 0 ? 'the same as now' : `${whole(gained)} gained, ${whole(lost)} lost`;
  return `Matches ${whole(total)} of ${among}: ${change}.`;
}

function Examples({ title, posts }: { title: string; posts: Post[] }): JSX.Element | null {
  if (posts.length === 0) return null;
  return (
    <div>
      <h3 class="note">{title}</h3>
      <ul class="posts">
        {posts.slice(0, EXAMPLES).map((post) => (
          <PostItem key={keyOf(post)} post={post} />
        ))}
      </ul>
    </div>
  );
}
