// The model is linear in these features. Changing any of them calls for `npm run train`.
import { hashOf, mix } from './hash.js';
import type { Reading } from './reading.js';
import { isEmoji, LINK, MENTION } from './tokens.js';
import { VALENCES } from './word-list.js';

/** Takes the features of a text, each as the hash that names it and a value. */
export interface Sink {
  add(hash: number, value: number): void;
}

/** The languages with labelled data. In any other, what the model knows of words would only mislead. */
export const TRAINED_LANGUAGES = ['en', 'de', 'ar'];

const ANY_LANGUAGE = hashOf('any language');
const SIGNS = ['!', '?', '..', LINK, MENTION];
const LONGEST_SPELLED_WORD = 30;

// Mixed into a hash, these keep each family of features apart from the rest.
const [PLAIN, NEGATED, EMOJI, PAIR, GAPPED_PAIR, LETTERS, BEFORE_BUT, AFTER_BUT, LAST] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9,
];

/** All features of a text. With no trained language, only those that mean the same in every language. */
export function emitFeatures(reading: Reading, trainedLanguage: string | null, sink: Sink): void {
  // English has data enough to stand alone. German and Arabic learn how they differ from the common case.
  if (trainedLanguage !== 'en') emitCues(reading, ANY_LANGUAGE, 1, sink);
  if (trainedLanguage === null) return;
  const seed = hashOf(trainedLanguage);
  emitCues(reading, seed, trainedLanguage === 'en' ? 1 : 0.5, sink);
  emitWords(reading, seed, sink);
}

/** What the word list found, by kind and never by word. */
export function emitCues(reading: Reading, seed: number, scale: number, sink: Sink): void {
  const { tokens, cues, turn } = reading;
  const share = shareOfEach(cues.length, 3, 16) * scale;
  let previous = 0;
  for (const { kind, negated, start } of cues) {
    if (kind === '0' || kind === 'name') continue;
    const cue = mix(hashOf(kind, seed), isEmoji(tokens[start] ?? '') ? EMOJI : negated ? NEGATED : PLAIN);
    sink.add(cue, start < turn ? share / 2 : share);
    sink.add(mix(mix(cue, PAIR), previous), share / 2);
    if (turn >= 0) sink.add(mix(cue, start < turn ? BEFORE_BUT : AFTER_BUT), share / 2);
    previous = cue;
  }
  emitTotals(reading, (name, value) => sink.add(hashOf(name, seed), (value * scale) / 2));
}

function emitTotals({ tokens, cues, shouted }: Reading, add: (name: string, value: number) => void): void {
  const damping = Math.min(1, Math.sqrt(40 / tokens.length));
  let [positive, negative, best, worst, last] = [0, 0, 0, 0, 0];
  for (const { valence } of cues) {
    if (valence > 0) positive += valence * damping;
    else negative -= valence * damping;
    best = Math.max(best, valence);
    worst = Math.max(worst, -valence);
    if (Math.abs(valence) >= 1) last = valence;
  }
  const length = Math.sqrt(Math.max(tokens.length, 3));
  add('bias', 2);
  add('positive', Math.log1p(positive));
  add('negative', Math.log1p(negative));
  add('positive density', Math.min(2, positive / length));
  add('negative density', Math.min(2, negative / length));
  add('positive lead', Math.log1p(Math.max(0, positive - negative)));
  add('negative lead', Math.log1p(Math.max(0, negative - positive)));
  add('best', best / 3);
  add('worst', worst / 3);
  add('last', last / 3);
  add(`extremes ${Math.round(best)} ${Math.round(worst)}`, 0.5);

  const side = Math.sign(Math.trunc(positive - negative));
  if (shouted) add(`shouted ${side}`, 0.5);
  for (const sign of SIGNS) {
    if (!tokens.includes(sign)) continue;
    add(sign, 0.5);
    add(`${sign} ${side}`, 0.5);
  }
}

/** Each word, its pairs with the two before it, and its runs of letters. */
function emitWords({ tokens, negated, cues, turn }: Reading, seed: number, sink: Sink): void {
  const share = shareOfEach(tokens.length, 4, 60);
  // In "not terrible", little is left of what "terrible" means alone.
  const reversed = new Set(
    cues.filter((cue) => cue.negated && VALENCES[cue.kind] !== 0).map((cue) => cue.start),
  );
  let [previous, beforePrevious] = [0, 0];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at]!;
    const word = hashOf(token, seed);
    const value = at < turn ? share * 0.4 : share;
    const plainValue = negated[at] ? value * (reversed.has(at) ? 0.1 : 0.7) : value;
    sink.add(word, plainValue);
    if (negated[at]) sink.add(mix(word, NEGATED), value);
    sink.add(mix(mix(previous, PAIR), word), value * 0.7);
    sink.add(mix(mix(beforePrevious, GAPPED_PAIR), word), value * 0.5);
    if (token.length >= 3 && token[0] !== '<') emitLetters(token, mix(seed, LETTERS), plainValue * 0.3, sink);
    beforePrevious = previous;
    previous = word;
  }
  sink.add(mix(previous, LAST), share * 0.7);
}

/** Runs of three to five letters, so that a word's variants and misspellings share its weights. */
function emitLetters(word: string, seed: number, value: number, sink: Sink): void {
  const padded = ` ${word.slice(0, LONGEST_SPELLED_WORD)} `;
  for (let start = 0; start + 3 <= padded.length; start++) {
    let hash = mix(mix(seed, padded.charCodeAt(start)), padded.charCodeAt(start + 1));
    for (let at = start + 2; at < start + 5 && at < padded.length; at++) {
      hash = mix(hash, padded.charCodeAt(at));
      sink.add(hash, value);
    }
  }
}

/**
 * Evidence grows with the square root of a count. Past `most` it is averaged, so length alone gives no
 * certainty.
 */
function shareOfEach(count: number, least: number, most: number): number {
  return count > most ? Math.sqrt(most) / count : 1 / Math.sqrt(Math.max(count, least));
}
