import type { Topic } from '@undertone/contract';
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { switchSource } from '../api/sources.js';
import { deleteTopic, saveTopic } from '../api/topics.js';
import { ErrorText } from '../components/error-text.js';
import { useAction } from '../hooks/use-action.js';
import { type Draft, draftOf, hasNoTerms, matchingOf, sourcesNeeded, topicOf } from '../model/topic-draft.js';
import { Preview } from './topic-preview.js';

interface Props {
  /** Undefined for a new one. */
  topic?: Topic;
  topics: Topic[];
  onChanged: () => void;
  onClose: () => void;
}

export function TopicForm({ topic, topics, onChanged, onClose }: Props): JSX.Element {
  const form = useRef<HTMLFormElement>(null);
  const [draft, setDraft] = useState(() => draftOf(topic));
  const [confirming, setConfirming] = useState(false);
  const { run, error } = useAction();
  useEffect(() => form.current!.querySelector<HTMLElement>(':read-write')!.focus(), []);
  const name = topic?.name ?? draft.name.trim();

  function bind(field: keyof Draft): { value: string; onInput: (event: Event) => void } {
    return {
      value: draft[field],
      onInput({ target }) {
        setDraft((draft) => ({ ...draft, [field]: (target as HTMLInputElement).value }));
      },
    };
  }

  function finish(): void {
    onChanged();
    onClose();
  }

  async function save(): Promise<void> {
    if (!topic && topics.some((other) => other.name === name))
      throw new Error(`There is a topic “${name}” already.`);
    await saveTopic(name, topicOf(draft, topic));
    for (const source of sourcesNeeded(draft, draftOf(topic))) await switchSource(source, true);
    finish();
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
          dir="auto"
          required
          pattern=".*[^\s.].*"
          maxLength={100}
          readOnly={!!topic}
          {...bind('name')}
        />
      </label>
      <div class="pair">
        <label class="field">
          Terms, one a line
          <textarea
            dir="auto"
            rows={3}
            placeholder={hasNoTerms(topic) ? 'None: only imported posts count' : 'The name, if left empty'}
            {...bind('terms')}
          />
        </label>
        <label class="field">
          Leave out posts with
          <textarea dir="auto" rows={3} {...bind('exclude')} />
        </label>
        <label class="field">
          Muted authors, one a line
          <textarea dir="auto" rows={2} {...bind('excludeAuthors')} />
        </label>
        <label class="field">
          Languages
          <input placeholder="All, or codes such as en, de" {...bind('languages')} />
        </label>
      </div>
      <details open={!!(topic?.feeds?.length || topic?.apps?.length)}>
        <summary>Blogs, forums and app reviews</summary>
        <div class="stack">
          <label class="field">
            Sites or feeds to search, one a line
            <textarea rows={2} placeholder="https://news.example.com" {...bind('feeds')} />
          </label>
          <label class="field">
            Your own forums or feeds, where every post counts
            <textarea rows={2} placeholder="https://forum.example.com" {...bind('ownFeeds')} />
          </label>
          <label class="field">
            App Store links
            <textarea
              rows={2}
              placeholder="https://apps.apple.com/us/app/example/id123456789"
              {...bind('apps')}
            />
          </label>
        </div>
      </details>
      <label class="field">
        Send to the webhook
        <select {...bind('notify')}>
          <option value="alerts">Only alerts</option>
          <option value="negative">Alerts, and each new negative post</option>
          <option value="all">Alerts, and each new post</option>
        </select>
      </label>
      {/[^\s.]/.test(name) && <Preview name={name} topic={matchingOf(draft, topic)} />}
      <div class="dialog-end stack">
        <ErrorText error={error} />
        <div class="buttons">
          {topic && (
            <button
              type="button"
              class="danger"
              onClick={() => (confirming ? run(() => deleteTopic(name).then(finish)) : setConfirming(true))}
            >
              {confirming ? 'Yes, delete it (its posts stay)' : 'Delete'}
            </button>
          )}
          <button type="button" onClick={onClose}>
            Cancel
          </button>
          <button class="primary">Save</button>
        </div>
      </div>
    </form>
  );
}
