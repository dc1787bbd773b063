import { readdirSync } from 'node:fs';
import { ownLines } from '../data.js';

export interface Row {
  text: string;
  language: string;
  label?: string;
  english?: string;
}

/** Posts about products, written and labelled by a model: the fast model's, and more. */
export function ownExamples(): Row[] {
  return [...readExamples('examples'), ...readExamples('neural/examples')];
}

export function readExamples(folder: string): Row[] {
  return readdirSync(new URL(`../${folder}`, import.meta.url))
    .sort()
    .flatMap((file) => {
      const [language = '', label] = file.split(/[-.]/);
      return ownLines(`${folder}/${file}`).map((text) => ({ text, language, label }));
    });
}

/** The examples are shorter than reviews, so they are joined to plain or like-labelled statements. */
export function joinedExamples(examples: Row[]): Row[] {
  const groups = new Map<string, string[]>();
  for (const { text, language, label } of examples) {
    groups.set(`${language} ${label}`, [...(groups.get(`${language} ${label}`) ?? []), text]);
  }
  return examples
    .filter((_, index) => index % 2 === 0)
    .map((row, index) => {
      const other = (label = row.label): string => {
        const texts = groups.get(`${row.language} ${label}`)!;
        return texts[(index * 31) % texts.length]!;
      };
      const orders = [
        [other('neutral'), row.text],
        [row.text, other('neutral')],
        [other(), other('neutral'), row.text],
      ];
      const sentences = orders[index % orders.length]!.map((text) =>
        text.replace(/(?<=[\p{L}\p{N}])$/u, '.'),
      );
      return { ...row, text: sentences.join(' ') };
    });
}

/** Most of the public sets are older than emoji. Each telling one is shown alone, and after a short plain statement. */
export function emojiExamples(examples: Row[]): Row[] {
  const plain = examples.filter(({ text, label }) => label === 'neutral' && /^[\p{L} {}]{8,40}$/u.test(text));
  return opinionWords('emoji').flatMap(({ text: emoji, label }, index) => {
    const { text, language } = plain[(index * 7) % plain.length]!;
    return [emoji, `${text} ${emoji}`].map((text) => ({ text, language, label }));
  });
}

/** The firm opinions of one of the project's own word lists, without the stems. */
export function opinionWords(language: string): Row[] {
  return ownLines(`words/${language}.txt`)
    .filter((line) => /^[+-][23]/.test(line))
    .flatMap((line) =>
      line
        .slice(4)
        .split(', ')
        .map((text) => ({ text, language, label: line[0] === '+' ? 'positive' : 'negative' })),
    )
    .filter(({ text }) => !text.includes('*'));
}
