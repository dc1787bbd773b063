import type { Topic, TopicInput } from '@undertone/contract';

/** A topic as it is typed into its form. */
export type Draft = Record<'name' | 'terms' | 'exclude' | 'excludeAuthors' | 'languages', string>;

export function draftOf(topic?: Topic): Draft {
  const { name = '', terms = [], exclude = [], excludeAuthors = [], languages = [] } = topic ?? {};
  return {
    name,
    terms: terms.join('\n'),
    exclude: exclude.join('\n'),
    excludeAuthors: excludeAuthors.join('\n'),
    languages: languages.join(', '),
  };
}

/** The fields that decide which posts match. */
export function matchingOf(draft: Draft): TopicInput {
  return {
    terms: draft.terms.trim() ? listOf(draft.terms) : [draft.name.trim()],
    exclude: listOf(draft.exclude),
    excludeAuthors: listOf(draft.excludeAuthors),
    languages: listOf(draft.languages, /[\s,]/),
  };
}

export function listOf(text: string, separator: string | RegExp = '\n'): string[] {
  return text
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);
}
