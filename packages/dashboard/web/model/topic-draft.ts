import type { Topic, TopicInput } from '@undertone/contract';

/** A topic as it is typed into its form. */
export type Draft = Record<
  'name' | 'terms' | 'exclude' | 'excludeAuthors' | 'languages' | 'notify' | 'feeds' | 'ownFeeds' | 'apps',
  string
>;

export function draftOf(topic?: Topic): Draft {
  const {
    name = '',
    terms = [],
    exclude = [],
    excludeAuthors = [],
    languages = [],
    notify = 'alerts',
    feeds = [],
    apps = [],
  } = topic ?? {};
  return {
    name,
    terms: terms.join('\n'),
    exclude: exclude.join('\n'),
    excludeAuthors: excludeAuthors.join('\n'),
    languages: languages.join(', '),
    notify,
    feeds: feeds.flatMap(({ url, everything }) => (everything ? [] : url)).join('\n'),
    ownFeeds: feeds.flatMap(({ url, everything }) => (everything ? url : [])).join('\n'),
    apps: apps.map(({ id, country }) => `https://apps.apple.com/${country}/app/id${id}`).join('\n'),
  };
}

/** A topic that came with an imported file has only the posts that the file gave it. */
export function hasNoTerms(topic?: Topic): boolean {
  return topic?.terms.length === 0;
}

/** The fields that decide which posts match. */
export function matchingOf(draft: Draft, topic?: Topic): TopicInput {
  return {
    terms: draft.terms.trim() || hasNoTerms(topic) ? listOf(draft.terms) : [draft.name.trim()],
    exclude: listOf(draft.exclude),
    excludeAuthors: listOf(draft.excludeAuthors),
    languages: listOf(draft.languages, /[\s,]/),
  };
}

export function topicOf(draft: Draft, topic?: Topic): TopicInput {
  return {
    ...matchingOf(draft, topic),
    notify: draft.notify as Topic['notify'],
    feeds: [
      ...listOf(draft.feeds).map((url) => ({ url: withScheme(url) })),
      ...listOf(draft.ownFeeds).map((url) => ({ url: withScheme(url), everything: true })),
    ],
    apps: listOf(draft.apps).map(withScheme),
  };
}

/** People paste `example.com/blog`. */
function withScheme(address: string): string {
  return address.includes('://') ? address : `https://${address}`;
}

/** The sources that have to be on for what the edit adds to be read. */
export function sourcesNeeded(draft: Draft, before: Draft): string[] {
  const adds = (field: keyof Draft): boolean =>
    listOf(draft[field]).some((line) => !listOf(before[field]).includes(line));
  return [...(adds('feeds') || adds('ownFeeds') ? ['feeds'] : []), ...(adds('apps') ? ['appstore'] : [])];
}

export function listOf(text: string, separator: string | RegExp = '\n'): string[] {
  return text
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);
}
