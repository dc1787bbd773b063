import type { Post } from '@undertone/core';

type Value = string | number | boolean | null | undefined;

const COLUMNS: Record<string, (post: Post) => Value> = {
  source: (post) => post.source,
  id: (post) => post.id,
  createdAt: (post) => post.createdAt,
  author: (post) => post.author,
  text: (post) => post.text,
  url: (post) => post.url,
  language: (post) => post.language,
  topics: (post) => JSON.stringify(post.topics),
  sentiment: (post) => post.sentiment,
  score: (post) => post.score,
  positive: (post) => post.confidence?.positive,
  neutral: (post) => post.confidence?.neutral,
  negative: (post) => post.confidence?.negative,
  aspects: (post) => JSON.stringify(post.aspects),
  reason: (post) => post.reason,
  scorer: (post) => post.scorer,
  model: (post) => post.model,
  scoredAt: (post) => post.scoredAt,
  rating: (post) => post.rating,
  likes: (post) => post.likes,
  corrected: (post) => post.corrected,
  provisional: (post) => post.provisional,
};
const VALUES = Object.values(COLUMNS);

/** The byte-order mark tells Excel that the file is UTF-8. */
export const CSV_HEADER = `\uFEFF${Object.keys(COLUMNS).join(',')}\r\n`;

export function csvRow(post: Post): string {
  return `${VALUES.map((valueOf) => cell(valueOf(post))).join(',')}\r\n`;
}

/** Takes off the mark that `csvRow` puts before a cell. */
export function unguarded(cell: string): string {
  return cell.startsWith("'") ? cell.slice(1) : cell;
}

const WOULD_RUN = /^(?:'|\s*[=+\-@＝＋－＠]| *[\t\r\n])/;
// Values that a spreadsheet would alter. Even twelve digits are shown, and saved, as 1.23457E+11.
const WOULD_CHANGE = /^\s*(?:\d{12,}|0\d+|\d*[.,]\d+|\d+(?:[.,]\d*)?e[+-]?\d+)\s*$/i;

function cell(value: Value): string {
  if (typeof value !== 'string') return String(value ?? '');
  const guarded = WOULD_RUN.test(value) || WOULD_CHANGE.test(value) ? `'${value}` : value;
  // Semicolons and tabs are quoted too: some spreadsheets split at them.
  return /[",;\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}
