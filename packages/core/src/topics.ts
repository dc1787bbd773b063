export interface Topic {
  name: string;
  terms: string[];
  exclude: string[];
  /** Empty for all languages. */
  languages: string[];
  /** Posts by these authors do not count for this topic. */
  excludeAuthors?: string[];
  /** What goes to the webhook. */
  notify?: (typeof NOTIFY_CHOICES)[number];
  /** Feed items count if they match the terms, or always with `everything`. A URL may be a secret. */
  feeds?: { url: string; everything?: boolean | undefined }[];
  /** All App Store reviews of these apps count for this topic. */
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
