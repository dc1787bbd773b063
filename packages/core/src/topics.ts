import { tokensOf } from './words.js';

export interface Topic {
  name: string;
  terms: string[];
  exclude: string[];
  /** Empty for all languages. */
  languages: string[];
  /** Their posts do not count for this topic. */
  excludeAuthors?: string[];
  /** What goes to the webhook. */
  notify?: (typeof NOTIFY_CHOICES)[number];
  /** Their items that match the terms count for this topic, and with `everything` all do. A URL may be a secret. */
  feeds?: { url: string; everything?: boolean | undefined }[];
  /** All their App Store reviews count for this topic. */
  apps?: App[];
}

export interface App {
  id: string;
  /** In lower case, such as `us`. */
  country: string;
}

export const NOTIFY_CHOICES = ['alerts', 'negative', 'all'] as const;

/** The values of a topic's optional fields until someone sets them. */
export const TOPIC_DEFAULTS: Omit<Required<Topic>, 'name' | 'terms' | 'exclude' | 'languages'> = {
  excludeAuthors: [],
  notify: 'alerts',
  feeds: [],
  apps: [],
};

/** The names of the topics a post belongs to. A post of unknown language gets the benefit of the doubt. */
export type TopicMatcher = (text: string, language: string | null) => string[];

interface Node {
  next: Map<string, Node>;
  termOf: Topic[];
  excludedBy: Topic[];
}

/** All terms share one trie of tokens, so the time a text takes does not grow with their number. */
export function topicMatcher(topics: Topic[]): TopicMatcher {
  const root = emptyNode();
  for (const topic of topics) {
    for (const term of topic.terms) nodeFor(root, term).termOf.push(topic);
    for (const term of topic.exclude) nodeFor(root, term).excludedBy.push(topic);
  }

  return (text, language) => {
    const tokens = tokensOf(text);
    const found = new Set<Topic>();
    const excluded = new Set<Topic>();
    for (let start = 0; start < tokens.length; start++) {
      let node: Node | undefined = root;
      for (let at = start; at < tokens.length && (node = node.next.get(tokens[at]!)); at++) {
        for (const topic of node.termOf) found.add(topic);
        for (const topic of node.excludedBy) excluded.add(topic);
      }
    }
    return [...found]
      .filter((topic) => !excluded.has(topic) && takesLanguage(topic, language))
      .map((topic) => topic.name)
      .sort();
  };
}

function takesLanguage({ languages }: Topic, language: string | null): boolean {
  return language === null || languages.length === 0 || languages.includes(language);
}

function nodeFor(root: Node, term: string): Node {
  let node = root;
  for (const token of tokensOf(term)) {
    const child = node.next.get(token) ?? emptyNode();
    node.next.set(token, child);
    node = child;
  }
  return node;
}

function emptyNode(): Node {
  return { next: new Map(), termOf: [], excludedBy: [] };
}
