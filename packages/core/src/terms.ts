const QUOTED = /^(?:["“”„«»]([^"“”„«»]+)["“”«»]|['‘](.+)['’]|「(.+)」)$/;

/** A term without the quotes that people put around a phrase. */
export function unquoteTerm(term: string): string {
  const [, double, single, corner] = QUOTED.exec(term.trim()) ?? [];
  return (double ?? single ?? corner)?.trim() || term;
}

/** What to tell someone who wrote search syntax in a term, where it would match next to nothing. */
export function termProblem(given: string): string | undefined {
  const term = unquoteTerm(given);
  // In a name written all in capitals, AND and NOT are words.
  const operator = (/\p{Ll}/u.test(term) ? /\s(OR|AND|NOT|\|\|?)\s/ : /\s(OR|\|\|?)\s/).exec(term)?.[1];
  const advice = 'list the terms one by one';
  if (operator === 'NOT' || /\S -\p{L}{3}/u.test(term))
    return `${term} is search syntax: put unwanted words in the topic's exclude, and ${advice}`;
  if (operator) return `${term} is search syntax, and a term takes no ${operator}: ${advice}`;
  if (/["”]\s+["“]/.test(term)) return `${term} is several phrases: ${advice}`;
  // A* and E*TRADE are names.
  if (/[\p{L}\p{N}]{2}\*(?![\p{L}\p{N}])|(?:^|\s)\*[\p{L}\p{N}]{4}.*[^*]$/u.test(term)) {
    return `${term} is search syntax, and a term takes no wildcard: ${advice}`;
  }
  return undefined;
}
