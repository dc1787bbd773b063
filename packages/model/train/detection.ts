// The language table is eld's, repacked: as JavaScript objects it takes 150 MB and most of a second to load.
import { normalizeLanguage } from '@undertone/core';
import { DETECTED_LANGUAGES, LanguageTable, pieceOf } from '../src/language-table.js';
import type { Row } from './data.js';

interface EldData {
  languages: Record<string, string>;
  ngrams: Record<string, Record<string, number>>;
}

/** eld stores each score less this much. */
const BASE_POINTS = 53;
const LEAST_POSTS_FOR_A_WORD = 5;

export async function buildLanguageTable(): Promise<LanguageTable> {
  const { ngramsData } = await importFromEld<{ ngramsData: EldData }>('ngrams/medium.js');
  // eld spells each byte as one character, by this dictionary.
  const { dictionary } = await importFromEld<{ dictionary: string[] }>('dictionary.js');

  const evidence = Object.entries(ngramsData.ngrams).flatMap(([spelled, scores]) => {
    const bytes = [...spelled].map((character) => (character === ' ' ? 0x20 : dictionary.indexOf(character)));
    return Object.entries(scores).map(([id, score]) => ({
      piece: pieceOf(bytes, 0, bytes.length),
      language: indexOfLanguage(ngramsData.languages[id]),
      points: Math.min(255, score + BASE_POINTS),
    }));
  });
  return LanguageTable.of(evidence);
}

export function commonEnglishWords(rows: Row[]): string[] {
  const posts = new Map<string, number>();
  for (const { text } of rows.filter(({ language }) => language === 'en')) {
    const words = text
      .toLowerCase()
      .replaceAll('’', "'")
      .match(/[a-z]+(?:'[a-z]+)*/g);
    for (const word of new Set(words)) posts.set(word, (posts.get(word) ?? 0) + 1);
  }
  return [...posts].filter(([, count]) => count >= LEAST_POSTS_FOR_A_WORD).map(([word]) => word);
}

function indexOfLanguage(code: string | undefined): number {
  const index = DETECTED_LANGUAGES.indexOf(normalizeLanguage(code) ?? '');
  if (index < 0) throw new Error(`Add eld's language "${code}" to DETECTED_LANGUAGES`);
  return index;
}

/** The package does not export its data, so its version is pinned. */
async function importFromEld<T>(path: string): Promise<T> {
  return (await import(new URL(`../${path}`, import.meta.resolve('eld')).href)) as T;
}
