export interface SourceInfo {
  label: string;
  description: string;
  /** The source needs no key, and is turned on when the user follows a name. */
  keyless?: true;
  /** The source's posts are made up. */
  sample?: true;
}

const CATALOG = {
  test: { label: 'Sample data', description: 'Made-up posts, or those of your own file', sample: true },
  x: { label: 'X', description: 'Recent posts. Needs a key, and X bills each post' },
  bluesky: { label: 'Bluesky', description: 'Every public post, live', keyless: true },
  mastodon: { label: 'Mastodon', description: 'Posts with your terms as hashtags', keyless: true },
  hackernews: { label: 'Hacker News', description: 'Stories and comments', keyless: true },
  feeds: { label: 'Feeds', description: 'The forums, blogs and feeds of your topics', keyless: true },
  appstore: { label: 'App Store', description: "Reviews of your topics' apps", keyless: true },
  github: { label: 'GitHub', description: 'Public issues, which lean negative' },
} as const satisfies Record<string, SourceInfo>;

export type SourceName = keyof typeof CATALOG;

/** What the services and the dashboard know of each source. The producer's registry has the code. */
export const SOURCES: Record<SourceName, SourceInfo> = CATALOG;
export const SOURCE_NAMES = Object.keys(CATALOG) as SourceName[];

/** The source whose posts are made up. */
export const SAMPLE_SOURCE: SourceName = 'test';

/** Starts the `reason` of a source that runs although a part of it, such as one feed, keeps failing. */
export const PARTLY_FAILING = 'A part of it keeps failing';
