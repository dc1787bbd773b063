import { stemmer as arabic } from '@orama/stemmers/arabic';
import { stemmer as danish } from '@orama/stemmers/danish';
import { stemmer as dutch } from '@orama/stemmers/dutch';
import { stemmer as english } from '@orama/stemmers/english';
import { stemmer as finnish } from '@orama/stemmers/finnish';
import { stemmer as french } from '@orama/stemmers/french';
import { stemmer as german } from '@orama/stemmers/german';
import { stemmer as hungarian } from '@orama/stemmers/hungarian';
import { stemmer as indonesian } from '@orama/stemmers/indonesian';
import { stemmer as italian } from '@orama/stemmers/italian';
import { stemmer as norwegian } from '@orama/stemmers/norwegian';
import { stemmer as portuguese } from '@orama/stemmers/portuguese';
import { stemmer as romanian } from '@orama/stemmers/romanian';
import { stemmer as russian } from '@orama/stemmers/russian';
import { stemmer as spanish } from '@orama/stemmers/spanish';
import { stemmer as swedish } from '@orama/stemmers/swedish';
import { stemmer as turkish } from '@orama/stemmers/turkish';
import { UNSPACED_SCRIPTS } from '@undertone/core';
import type { Corpus } from '../text/corpus.js';
import { type LexiconEntry, lexiconOf, vectorOf } from './lexicon.js';
import { dot } from './vectors.js';

/** What is known of a word of the corpus. */
export interface Word extends LexiconEntry {
  /** The same for all forms of the word. */
  stem: string;
}

const STEMMERS = new Map<string, (word: string) => string>(
  Object.entries({
    ar: arabic,
    da: danish,
    de: german,
    en: english,
    es: spanish,
    fi: finnish,
    fr: french,
    hu: hungarian,
    id: indonesian,
    it: italian,
    ko: korean,
    nl: dutch,
    no: norwegian,
    pt: portuguese,
    ro: romanian,
    ru: russian,
    sv: swedish,
    tr: turkish,
  }),
);

/** A word that no table holds is rare, and so most likely a term of the trade. */
const UNKNOWN: LexiconEntry = { zipf: 3.3, kind: 'subject', row: -1 };
const UNSPACED = new RegExp(`[${UNSPACED_SCRIPTS}]`, 'u');
const HAN = /\p{sc=Han}/u;
const NUMERIC = /^\d/;
const ENGLISH_PREFIX = /^(?:re|under|un|over|mis|auto)(?=.{4})/;
/** A stemmer also joins words that only look alike, such as "busy" and "business". */
const LEAST_SIMILARITY_OF_FORMS = 0.4;

/** Looks a word up by its id, in the language that most of the texts with it are written in. */
export function vocabularyOf(corpus: Corpus, languages: (string | null)[]): (id: number) => Word {
  const languageOf = wordLanguages(corpus, languages);
  const firstForms = new Map<string, Word>();
  const words: Word[] = [];

  function add(id: number): Word {
    const word = lookUp(corpus.spellings[id]!, languageOf[id]!);
    const first = firstForms.get(word.stem);
    if (!first) firstForms.set(word.stem, word);
    else if (languageOf[id] === 'en' && areUnrelated(first, word)) word.stem += '*';
    return word;
  }

  return (id) => (words[id] ??= add(id));
}

function lookUp(spelling: string, language: string): Word {
  const stem = STEMMERS.get(language)?.(spelling) || spelling;
  if (NUMERIC.test(spelling)) return { ...UNKNOWN, kind: 'time', stem };
  // "Sooo", "wi-fi" and "ios8" are listed as "so", "wifi" and "ios".
  const plain = spelling
    .replace(/(.)\1{2,}/g, '$1')
    .replace(/['-]|[\d.]+$/g, '')
    .replaceAll('ß', 'ss');
  for (const table of [lexiconOf(language), lexiconOf('en')]) {
    const entries = [spelling, plain, stem].flatMap((form) => table.get(form) ?? []);
    const entry = entries.find(({ row }) => row >= 0) ?? entries[0];
    if (entry) return { ...entry, kind: isFiller(spelling, entry) ? 'general' : entry.kind, stem };
  }
  if (UNSPACED.test(spelling) && lexiconOf(language).size > 0)
    return { ...byParts(spelling, language), stem };
  if (endsInMoodWord(plain)) return { ...UNKNOWN, kind: 'mood', stem };
  // "Rebooked" and "overcharged" are near enough to "booked" and "charged".
  const root = language === 'en' ? lexiconOf('en').get(plain.replace(ENGLISH_PREFIX, '')) : undefined;
  return { ...UNKNOWN, row: root?.kind === 'subject' ? root.row : -1, stem };
}

/** A common word with no translation is mostly slang or a particle, and a rare one of two letters is noise. */
function isFiller(spelling: string, { kind, zipf, row }: LexiconEntry): boolean {
  return kind === 'subject' && (row < 0 ? zipf >= 4.5 : /^[a-z]{2}$/.test(spelling) && zipf < 4.5);
}

/** Where words have no spaces, the segmenter joins what the lexicon lists apart. The rarest part carries the meaning. */
function byParts(spelling: string, language: string): LexiconEntry {
  const parts: LexiconEntry[] = [];
  for (let start = 0, end = spelling.length; start < spelling.length; end--) {
    const part = lexiconOf(language).get(spelling.slice(start, end));
    if (!part && end > start + 1) continue;
    // A single character is used only if it is one of the rarer Han characters.
    if (part && (end > start + 1 || (HAN.test(spelling[start]!) && part.zipf < 5.2))) parts.push(part);
    [start, end] = [end, spelling.length + 1];
  }
  const [rarest] = parts.sort((a, b) => a.zipf - b.zipf);
  return rarest && rarest.row >= 0 ? rarest : { ...UNKNOWN, kind: 'general' };
}

/** Whether a word ends in a mood word, as hashtags often do: #UpdateFail. */
function endsInMoodWord(spelling: string): boolean {
  return [4, 5].some(
    (length) => spelling.length > length + 3 && lexiconOf('en').get(spelling.slice(-length))?.kind === 'mood',
  );
}

function areUnrelated(a: Word, b: Word): boolean {
  const [first, second] = [vectorOf(a), vectorOf(b)];
  return first !== undefined && second !== undefined && dot(first, second) < LEAST_SIMILARITY_OF_FORMS;
}

/** Particles cling to a Korean word, so its stem is its longest start that the lexicon holds. */
function korean(word: string): string {
  for (let length = word.length; length > 1; length--) {
    if (lexiconOf('ko').has(word.slice(0, length))) return word.slice(0, length);
  }
  return word;
}

/**
 * Each word's language, by Boyer-Moore majority vote. The usual language gets a head start, since short texts
 * are often misjudged.
 */
function wordLanguages({ texts, spellings, wordIds }: Corpus, languages: (string | null)[]): string[] {
  const counts = new Map<string, number>();
  for (const language of languages) if (language) counts.set(language, (counts.get(language) ?? 0) + 1);
  const usual = [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 'en';

  const leaders = spellings.map(() => usual);
  const leads = new Int32Array(spellings.length).fill(1);
  texts.forEach(({ start, end }, index) => {
    const language = languages[index] ?? usual;
    for (let at = start; at < end; at++) {
      const id = wordIds[at]!;
      if (leads[id] === 0) leaders[id] = language;
      leads[id]! += leaders[id] === language ? 1 : -1;
    }
  });
  return leaders;
}
