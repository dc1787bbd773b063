import { randomUUID } from 'node:crypto';
import { nextVersion, postEvent, type Settings, sleep } from '@undertone/core';
import { beginSampleWeek, closeSampleWeek } from '@undertone/store';
import { running, type Source, type SourceContext } from '../../source.js';
import { SAMPLE_POSTS } from './sample-posts.js';
import { SAMPLE_TOPICS, sampleWeek } from './sample-week.js';

// A short interval is kept by sending several messages at once, but an outage is not made up for.
const LONGEST_CATCH_UP_MS = 250;

export async function open({ test, topicsGiven, azure }: Settings): Promise<Source> {
  const messages = await loadMessages(test.file);
  let sent = 0;
  // No sample week is sent if the user has chosen topics or messages, or if scoring it would be billed.
  const wantsWeek = test.file === undefined && !topicsGiven && azure === undefined;
  return async (context) => {
    const { signal, publish, report } = context;
    report(running());
    if (wantsWeek) await sendSampleWeek(context);
    let dueAt = performance.now();
    while (!signal.aborted) {
      const now = performance.now();
      if (now - dueAt > LONGEST_CATCH_UP_MS) dueAt = now;
      const events = [];
      for (; dueAt <= now; dueAt += test.intervalMs) {
        const text = messages[sent++ % messages.length]!;
        events.push(postEvent({ text }, { source: 'test', id: randomUUID(), version: nextVersion() }));
      }
      await publish(events);
      await sleep(Math.ceil(dueAt - performance.now()), signal);
    }
  };
}

export async function check({ test }: Settings): Promise<string> {
  const { length } = await loadMessages(test.file);
  return `${length} ${length === 1 ? 'message' : 'messages'} from ${test.file ?? 'the built-in list'}`;
}

async function sendSampleWeek({ db, publish }: SourceContext): Promise<void> {
  const endsAt = await beginSampleWeek(db, SAMPLE_TOPICS);
  if (endsAt) await publish(sampleWeek(endsAt.getTime()));
  await closeSampleWeek(db);
}

async function loadMessages(file: string | undefined): Promise<string[]> {
  return file === undefined ? SAMPLE_POSTS : (await import('./messages-file.js')).readMessages(file);
}
