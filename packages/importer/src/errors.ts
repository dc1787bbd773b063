import { printable, startOf, UserError } from '@undertone/core';
import { copyOf } from './copy.js';
import { MAX_NESTING, MAX_ROW_CHARACTERS, MAX_TOPICS, MIB } from './limits.js';

export type ImportErrorKind = 'unrecognised' | 'ambiguous' | 'too-large' | 'damaged' | 'option';

export class ImportError extends UserError {
  /** The file's columns, if any were read, for the user to pick from. */
  availableColumns?: string[];

  constructor(
    readonly kind: ImportErrorKind,
    message: string,
  ) {
    super(message);
  }
}

const ACCEPTED =
  'Accepted are CSV, TSV, JSON, JSON Lines, Parquet and .xlsx with a text column, plain text with a post a line, ' +
  "X's and Mastodon's archives, chat exports and Undertone's exports, each also zipped or gzipped.";

export const TOO_DEEP = `is nested more than ${MAX_NESTING} levels deep`;

export function notPosts(cause: string): ImportError {
  return new ImportError('unrecognised', `${cause} ${ACCEPTED}`);
}

export function rowTooLarge(place: string): ImportError {
  const limit = `${MAX_ROW_CHARACTERS / MIB} MiB`;
  return new ImportError('too-large', `${place} is longer than the limit of ${limit} for one row.`);
}

export function tooManyTopics(): ImportError {
  return new ImportError(
    'option',
    `topicColumn has more than the limit of ${MAX_TOPICS} different values. Name a broader column, or split the file.`,
  );
}

/** A value from the file, made short and safe for a message. */
export function quoted(value: string): string {
  const start = startOf(value, 60);
  return `"${copyOf(printable(start))}${start === value ? '' : '…'}"`;
}

export function listed(names: string[]): string {
  return names.slice(0, 20).map(quoted).join(', ') + (names.length > 20 ? ', …' : '');
}
