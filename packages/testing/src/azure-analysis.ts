/** The made-up judgements of the Azure stand-in, in the shapes of the real service. */

export interface SentDocument {
  id: string;
  text: string;
  language?: string;
  countryHint?: string;
}

const LANGUAGES = new Set(
  `af am ar as az be bg bn br bs ca cs cy da de el en eo es et eu fa fi fil fr fy ga gd gl gu ha he hi hr hu hy id
   it ja jv ka kk km kn ko ku ky la lo lt lv mg mk ml mn mr ms my ne nl no om or pa pl ps pt pt-BR pt-PT ro ru sa
   sd si sk sl so sq sr su sv sw ta te th tr ug uk ur uz vi xh yi zh zh-hans zh-hant`.split(/\s+/),
);

const CLUES: [code: string, clue: RegExp][] = [
  ['ja', /\p{Script=Hiragana}|\p{Script=Katakana}/u],
  ['zh_cht', /[這們個]/],
  ['zh_chs', /\p{Script=Han}/u],
  ['ru', /\p{Script=Cyrillic}/u],
  ['de', /\b(?:ist|und|nicht)\b/i],
  ['es', /\b(?:es|muy|pero)\b/i],
  ['tl', /\b(?:ang|mga)\b/i],
  ['is', /[þð]/i],
  ['en', /[a-z]/i],
];

const PRAISE = /\b(?:great\w*|good|love|fast)\b/i;
const BLAME = /\b(?:bad|slow|broken|hate|isn't)\b/i;
const SCORES = {
  positive: { positive: 0.94, neutral: 0.04, negative: 0.02 },
  neutral: { positive: 0.1, neutral: 0.82, negative: 0.08 },
  negative: { positive: 0.02, neutral: 0.16, negative: 0.82 },
  mixed: { positive: 0.48, neutral: 0.06, negative: 0.46 },
};

const graphemes = new Intl.Segmenter();

/** Exact only where it matters: past the length of one record. */
export function charactersOf(text: string): number {
  return text.length <= 1000 ? text.length : [...graphemes.segment(text)].length;
}

export function documentError({
  text,
  language,
  countryHint,
}: SentDocument): [code: string, message: string] | null {
  if (text.trim() === '') return ['InvalidDocument', 'The document has no text.'];
  if (charactersOf(text) > 5120) return ['InvalidDocument', 'The document is longer than 5120 characters.'];
  if (language && !LANGUAGES.has(language)) return ['UnsupportedLanguageCode', 'No such language.'];
  if (countryHint && !/^[a-z]{2}$/i.test(countryHint)) return ['InvalidCountryHint', 'No such country.'];
  return null;
}

export function detect({ id, text }: SentDocument): object {
  const code = CLUES.find(([, clue]) => clue.test(text))?.[0];
  const name = code ?? '(Unknown)';
  return { id, detectedLanguage: { name, iso6391Name: name, confidenceScore: code ? 1 : 0 }, warnings: [] };
}

/** `place` is the document's index in the reply. */
export function score({ id, text }: SentDocument, place: number, opinionMining: boolean): object {
  const [praised, blamed] = [PRAISE.test(text), BLAME.test(text)];
  const sentiment = praised && blamed ? 'mixed' : praised ? 'positive' : blamed ? 'negative' : 'neutral';
  const confidenceScores = SCORES[sentiment];
  const sentence = {
    ...{ text, offset: 0, length: text.length, confidenceScores },
    sentiment: sentiment === 'mixed' ? 'negative' : sentiment,
    ...(opinionMining && opinionIn(text, place)),
  };
  return { id, sentiment, confidenceScores, sentences: [sentence], warnings: [] };
}

function opinionIn(text: string, place: number): object {
  const match = /\b(\w+) is (?:so )?(not )?(great|good|fast|bad|slow|broken)\b/.exec(text);
  if (match === null) return { targets: [], assessments: [] };
  const [phrase, target = '', not, word = ''] = match;
  const isNegated = not !== undefined;
  const positive = PRAISE.test(word) !== isNegated;
  const words = (text: string, offset: number): object => ({
    ...{ text, offset, length: text.length, sentiment: positive ? 'positive' : 'negative' },
    confidenceScores: { positive: Number(positive), negative: Number(!positive) },
  });
  const ref = `#/documents/${place}/sentences/0/assessments/0`;
  return {
    targets: [{ ...words(target, match.index), relations: [{ relationType: 'assessment', ref }] }],
    assessments: [{ ...words(word, match.index + phrase.length - word.length), isNegated }],
  };
}
