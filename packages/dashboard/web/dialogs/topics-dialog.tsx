import type { Topic } from '@undertone/contract';
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { send, urlOf } from '../api/client.js';
import { ErrorText } from '../components/error-text.js';
import { useAction } from '../hooks/use-action.js';
import { Dialog, fieldsOf } from './dialog.js';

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
        Topics decide what the sources collect. A change applies to posts that arrive from then on.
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
    </Dialog>
  );
}

function describe({ terms, exclude, languages }: Topic): string {
  const parts = [
    terms.join(', '),
    exclude.length > 0 && `not ${exclude.join(', ')}`,
    languages.length > 0 && `in ${languages.join(', ')}`,
  ];
  return parts.filter(Boolean).join(' · ');
}

function TopicForm({ topic, topics, onChanged, onClose }: Props & { topic?: Topic }): JSX.Element {
  const form = useRef<HTMLFormElement>(null);
  const [confirming, setConfirming] = useState(false);
  const { run, error } = useAction();
  useEffect(() => form.current!.querySelector<HTMLElement>(':read-write')!.focus(), []);

  async function write(method: 'PUT' | 'DELETE', name: string, body?: object): Promise<void> {
    await send(method, urlOf(`topics/${encodeURIComponent(name)}`), body);
    onChanged();
    onClose();
  }

  async function save(): Promise<void> {
    const { name: typed = '', terms = '', exclude = '', languages = '' } = fieldsOf(form.current!);
    const name = topic?.name ?? typed.trim();
    if (!topic && topics.some((other) => other.name === name))
      throw new Error(`There is a topic “${name}” already.`);
    await write('PUT', name, {
      terms: terms.trim() ? listOf(terms, '\n') : [name],
      exclude: listOf(exclude, '\n'),
      languages: listOf(languages, /[\s,]/),
    });
  }

  function submit(event: Event): void {
    event.preventDefault();
    run(save);
  }

  return (
    <form class="stack" ref={form} onSubmit={submit}>
      <label class="field">
        Name
        <input
          name="name"
          dir="auto"
          required
          pattern=".*[^\s.].*"
          maxLength={100}
          readOnly={!!topic}
          defaultValue={topic?.name}
        />
      </label>
      <div class="pair">
        <label class="field">
          Terms, one a line
          <textarea
            name="terms"
            dir="auto"
            rows={4}
            placeholder="The name, if left empty"
            defaultValue={topic?.terms.join('\n')}
          />
        </label>
        <label class="field">
          Leave out posts with
          <textarea name="exclude" dir="auto" rows={4} defaultValue={topic?.exclude.join('\n')} />
        </label>
      </div>
      <label class="field">
        Languages
        <input
          name="languages"
          placeholder="All, or codes such as en, de"
          defaultValue={topic?.languages.join(', ')}
        />
      </label>
      <ErrorText error={error} />
      <div class="buttons">
        {topic && (
          <button
            type="button"
            class="danger"
            onClick={() => (confirming ? run(() => write('DELETE', topic.name)) : setConfirming(true))}
          >
            {confirming ? 'Yes, delete it (its posts stay)' : 'Delete'}
          </button>
        )}
        <button type="button" onClick={onClose}>
          Cancel
        </button>
        <button class="primary">Save</button>
      </div>
    </form>
  );
}

function listOf(text: string, separator: string | RegExp): string[] {
  return text
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);
}
