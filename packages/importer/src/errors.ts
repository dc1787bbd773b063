import { printable, startOf, UserError } from '@undertone/core';
import { copyOf } from './copy.js';
import { MAX_NESTING, MAX_ROW_CHARACTERS, MIB } from './limits.js';

export type ImportErrorKind = 'unrecognised' | 'ambiguous' | 'too-large' | 'damaged' | 'option';

export class ImportError extends UserError {
  constructor(
    readonly kind: ImportErrorKind,
    message: string,
  ) {
    super(message);
  }
}

const ACCEPTED =
  'Accepted are CSV, TSV, JSON, JSON Lines and .xlsx with a text column, plain text with a post a line, ' +
  "X's archive, the files of twarc, snscrape and twint, and Undertone's exports, each also gzipped.";

export const TOO_DEEP = `is nested more than ${MAX_NESTING} levels deep`;

export function notPosts(cause: string): ImportError {
  return new ImportError('unrecognised', `${cause} ${ACCEPTED}`);
}

export function rowTooLarge(place: string): ImportError {
  const limit = `${MAX_ROW_CHARACTERS / MIB} MiB`;
  return new ImportError('too-large', `${place} is longer than the limit of ${limit} for one row.`);
}

/** A value from the file, made short and safe for a message. */
export function quoted(value: string): string {
  const start = startOf(value, 60);
  return `"${copyOf(printable(start))}${start === value ? '' : '…'}"`;
}

export function listed(names: string[]): string {
  return names.slice(0, 20).map(quoted).join(', ') + (names.length > 20 ? ', …' : '');
}
