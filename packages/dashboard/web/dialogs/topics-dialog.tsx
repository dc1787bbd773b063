import type { Topic } from '@undertone/contract';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { counted } from '../model/format.js';
import { Dialog } from './dialog.js';
import { TopicForm } from './topic-form.js';
import { WebhookTest } from './webhook-test.js';

interface Props {
  topics: Topic[];
  onChanged: () => void;
  onClose: () => void;
}

export function TopicsDialog({ topics, onChanged, onClose }: Props): JSX.Element {
  const [editing, setEditing] = useState<Topic | 'new' | null>(null);
  if (editing) {
    const topic = editing === 'new' ? undefined : editing;
    return (
      <Dialog title={topic ? 'Edit topic' : 'New topic'} onClose={onClose}>
        <TopicForm topic={topic} topics={topics} onChanged={onChanged} onClose={() => setEditing(null)} />
      </Dialog>
    );
  }
  return (
    <Dialog title="Topics" onClose={onClose}>
      <p class="muted">
        Topics decide what the sources collect. A change also applies to the posts that are stored.
      </p>
      <ul class="topics">
        {topics.map((topic) => (
          <li key={topic.name}>
            <div>
              <strong dir="auto">{topic.name}</strong>
              <p class="note">{describe(topic)}</p>
            </div>
            <button aria-label={`Edit ${topic.name}`} onClick={() => setEditing(topic)}>
              Edit
            </button>
          </li>
        ))}
      </ul>
      <div class="buttons">
        <button class="primary" onClick={() => setEditing('new')}>
          Add a topic
        </button>
      </div>
      <WebhookTest />
    </Dialog>
  );
}

function describe({ terms, exclude, languages, excludeAuthors = [], feeds = [], apps = [] }: Topic): string {
  const parts = [
    terms.join(', ') || 'Only imported posts',
    exclude.length > 0 && `not ${exclude.join(', ')}`,
    languages.length > 0 && `in ${languages.join(', ')}`,
    excludeAuthors.length > 0 && `${counted(excludeAuthors.length, 'author')} muted`,
    feeds.length > 0 && counted(feeds.length, 'feed'),
    apps.length > 0 && counted(apps.length, 'app'),
  ];
  return parts.filter(Boolean).join(' · ');
}
