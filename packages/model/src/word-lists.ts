import { TRAINED_LANGUAGES } from './features.js';
import { lazy, readLines } from './files.js';
import { WordList, type Kind } from './word-list.js';

/** The languages of the fast model. */
export const SUPPORTED_LANGUAGES = [...TRAINED_LANGUAGES, 'es', 'fr', 'it', 'pt', 'nl', 'zh', 'ja'];

export const emojiList = lazyWordList('emoji');
const wordLists = new Map(SUPPORTED_LANGUAGES.map((language) => [language, lazyWordList(language)]));

export function wordListOf(language: string | null): WordList | undefined {
  return wordLists.get(language ?? '')?.();
}

function lazyWordList(name: string): () => WordList {
  return lazy(
    () => new WordList(readLines(`words/${name}.tsv`).map((line) => line.split('\t') as [string, Kind])),
  );
}
