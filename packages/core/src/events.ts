import { normalizeLanguage } from './language.js';
import type { PostKey } from './post.js';
import type { PostInput } from './post-input.js';

/** The value of the `undertone` application property on our events. */
export const EVENT_FORMAT = 1;

export interface PostEvent extends PostKey {
  type: 'post';
  /** Milliseconds since 1970: the source's edit time, else the time the post was accepted. */
  version: number;
  text: string;
  author: string | null;
  url: string | null;
  createdAt: string;
  language: string | null;
  /** Topics to tag it with, besides those its text matches. */
  topics?: string[];
  /** The post comes from a file, and waits behind live posts. */
  bulk?: boolean;
  /** The UUID of the import that the post comes from. */
  importId?: string;
  /**
   * The post comes from a source's history. It waits behind live posts, raises no alert and notifies nobody.
   * Implies `polled`.
   */
  history?: boolean;
  /** The source may offer the post again. Once the post has been removed, that must not bring it back. */
  polled?: boolean;
  /** The post has no time of its own, so `createdAt` is when it was read. */
  undated?: boolean;
  /** Overwrites the date, author and other details of a stored post with the same text. */
  replace?: boolean;
  /** Words that are matched and searched, but neither scored nor shown, such as a link card's title. */
  extraText?: string;
  rating?: number;
  likes?: number;
}

export interface DeleteEvent extends PostKey {
  type: 'delete';
  version: number;
}

/** Removes all that one author's account had posted until now. */
export interface DeleteAuthorEvent {
  type: 'delete';
  source: string;
  author: string;
  version: number;
}

export type HubEvent = PostEvent | DeleteEvent | DeleteAuthorEvent;

/** Fills in what a validated input left out. */
export function postEvent(
  input: PostInput,
  defaults: PostKey & { version: number; createdAt?: string },
): PostEvent {
  return {
    type: 'post',
    source: input.source ?? defaults.source,
    id: input.id ?? defaults.id,
    version: defaults.version,
    text: input.text,
    author: input.author || null,
    url: input.url || null,
    createdAt:
      input.createdAt ?? defaults.createdAt ?? new Date(Math.min(defaults.version, Date.now())).toISOString(),
    language: normalizeLanguage(input.language),
    rating: input.rating ?? undefined,
    likes: input.likes ?? undefined,
  };
}

let lastVersion = 0;

/**
 * The current time, but higher at every call. So edits keep their order within a millisecond, and when the
 * clock is set back.
 */
export function nextVersion(): number {
  lastVersion = Math.max(Date.now(), lastVersion + 1 / 1024);
  return lastVersion;
}

/** Makes all later versions higher than `version`, which another process gave out. */
export function raiseVersion(version: number): void {
  lastVersion = Math.max(lastVersion, version);
}
