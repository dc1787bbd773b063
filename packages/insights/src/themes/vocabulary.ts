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
import type { Corpus } from '../text/corpus.js';
import { type LexiconEntry, lexiconOf } from './lexicon.js';

/** What is known of a word of the corpus. */
export interface Word extends LexiconEntry {
  /** The same for all its forms. */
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
const NUMERIC = /^\d/;

/** Looks a word up by its id, in the language that most of the texts with it are written in. */
export function vocabularyOf(corpus: Corpus, languages: (string | null)[]): (id: number) => Word {
  const languageOf = wordLanguages(corpus, languages);
  const words: Word[] = [];
  return (id) => (words[id] ??= lookUp(corpus.spellings[id]!, languageOf[id]!));
}

function lookUp(spelling: string, language: string): Word {
  const stem = STEMMERS.get(language)?.(spelling) || spelling;
  if (NUMERIC.test(spelling)) return { ...UNKNOWN, kind: 'time', stem };
  // "Sooo" and "wi-fi" are listed as "so" and "wifi".
  const plain = spelling.replace(/(.)\1{2,}/g, '$1').replace(/['-]/g, '');
  for (const table of [lexiconOf(language), lexiconOf('en')]) {
    const entry = table.get(spelling) ?? table.get(plain) ?? table.get(stem);
    if (entry) return { ...entry, stem };
  }
  return { ...UNKNOWN, stem };
}

/** Particles cling to a Korean word, so its stem is its longest start that the lexicon holds. */
function korean(word: string): string {
  for (let length = word.length; length > 1; length--) {
    if (lexiconOf('ko').has(word.slice(0, length))) return word.slice(0, length);
  }
  return word;
}

/** By the Boyer-Moore majority vote. The usual language starts ahead, as that of a short text is often misjudged. */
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
