import type { Topic } from '@undertone/core';

const LONGEST_QUERY = 512;
// Excludes beyond this would crowd out the terms. They are applied after the posts arrive.
const LONGEST_FILTER = 300;
const X_LANGUAGE_CODES: Record<string, string> = { id: 'in', he: 'iw', fil: 'tl' };

/** Terms in X's syntax, of which a post must have one, and the conditions it must meet besides. */
export interface Query {
  terms: string[];
  filter: string;
}

export function queryText({ terms, filter }: Query): string {
  return `${anyOf(terms)} ${filter}`;
}

/** What a topic asks of X. It may be too long for one request. */
export function queryFor(topic: Topic): Query {
  const filter = filterFor(topic);
  const terms = topic.terms.flatMap((term) => literal(term) ?? []);
  return { filter, terms: terms.filter((term) => fits({ terms: [term], filter })) };
}

/** Packs terms into few queries that fit. Topics with the same filter share them, and so buy a post once. */
export function pack(queries: Query[]): Query[] {
  const packed: Query[] = [];
  for (const filter of new Set(queries.map((query) => query.filter))) {
    let open: Query | undefined;
    for (const term of new Set(queries.flatMap((query) => (query.filter === filter ? query.terms : [])))) {
      if (open && fits({ filter, terms: [...open.terms, term] })) open.terms.push(term);
      else packed.push((open = { filter, terms: [term] }));
    }
  }
  return packed;
}

function filterFor({ languages, exclude }: Topic): string {
  const codes = languages.filter((code) => /^[a-z]+$/.test(code));
  const language = anyOf(codes.map((code) => `lang:${X_LANGUAGE_CODES[code] ?? code}`).sort());
  let filter = `${language} -is:retweet`.trim();
  // X drops punctuation, so it would take the exclude "C++" for every "c".
  for (const term of exclude.filter((term) => /^[#@]?[\p{L}\p{M}\p{N}_ ]+$/u.test(term)).reverse()) {
    const negated = literal(term);
    if (negated && negated.length + filter.length < LONGEST_FILTER) filter = `-${negated} ${filter}`;
  }
  return filter;
}

/** A term as text to look for, never as an operator. Null if it has nothing that X can search for. */
function literal(term: string): string | null {
  const text = term.replace(/["“”„‟＂\\\s\p{Cc}]+/gu, ' ').trim();
  if (!/[\p{L}\p{N}\p{Extended_Pictographic}]/u.test(text)) return null;
  return /^(?!(?:or|and)$)[#@]?[\p{L}\p{M}\p{N}_]+$/iu.test(text) ? text : `"${text}"`;
}

function anyOf(parts: string[]): string {
  return parts.length > 1 ? `(${parts.join(' OR ')})` : parts.join('');
}

function fits(query: Query): boolean {
  return queryText(query).length <= LONGEST_QUERY;
}
