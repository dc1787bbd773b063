import type { Items, Topic, TopicInput, TopicPreview } from '@undertone/contract';
import { ask, get, send, urlOf } from './client.js';

/** The page always applies a change to the stored posts too, so that its figures match its topics. */
const RETAG = { retag: 'true' };

function pathOf(name: string): string {
  return `topics/${encodeURIComponent(name)}`;
}

export function saveTopic(name: string, topic: TopicInput): Promise<void> {
  return send('PUT', urlOf(pathOf(name), RETAG), topic);
}

export function deleteTopic(name: string): Promise<void> {
  return send('DELETE', urlOf(pathOf(name), RETAG));
}

export function previewTopic(name: string, topic: TopicInput, signal: AbortSignal): Promise<TopicPreview> {
  return ask('POST', urlOf(`${pathOf(name)}/preview`), topic, signal);
}

/** Reads the topics first, since a PUT replaces the terms and somebody may have just changed them. */
export async function setMuted(author: string, names: string[], muted: boolean): Promise<void> {
  const { items } = await get<Items<Topic>>('topics');
  for (const { name, terms, exclude, languages, excludeAuthors = [] } of items) {
    if (!names.includes(name)) continue;
    const others = excludeAuthors.filter((other) => other !== author);
    await saveTopic(name, {
      terms,
      exclude,
      languages,
      excludeAuthors: muted ? [...others, author] : others,
    });
  }
}
