import type { Items, Topic } from '@undertone/contract';
import { suggestTopic } from '@undertone/contract/suggest-topic';
import { printable } from '@undertone/core';
import { type ApiOptions, askApi } from './api-client.js';

/** Only warns, since posts can carry the tag of a topic that is deleted or came with a file. */
export async function warnOfMisspeltTopic(options: ApiOptions & { topic?: string }): Promise<void> {
  if (!options.topic) return;
  const { items } = await askApi<Items<Topic>>(options, '/v1/topics');
  const meant = suggestTopic(
    options.topic,
    items.map(({ name }) => name),
  );
  if (meant)
    console.error(printable(`undertone: there is no topic "${options.topic}". Did you mean "${meant}"?`));
}
