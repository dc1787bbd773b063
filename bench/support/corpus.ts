import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { seededRandom } from '@undertone/testing';

export interface BenchPost {
  id: string;
  text: string;
  author: string;
  createdAt: string;
}

export const SPAN_MS = 30 * 86_400_000;

const OPENINGS = [
  'Honestly',
  'So today',
  'Update:',
  'Well,',
  'This morning',
  'For what it is worth,',
  'Once again',
  'Heads up:',
];
const SUBJECTS = [
  'the portal',
  'our Azure deployment',
  'the billing page',
  'support',
  'the new release',
  'my login',
  'the storage account',
];
const REMARKS = [
  'is still down and nobody can tell us why',
  'works much better than I expected, love it',
  "won't load at all :(",
  'moves to another region on Tuesday',
  'was fast, friendly and actually helpful',
  'charged us twice for the same month',
  'is covered in the second half of the talk',
];
const SYLLABLES = [
  'ba',
  'con',
  'der',
  'fi',
  'gra',
  'ing',
  'lo',
  'ment',
  'or',
  'pre',
  'sta',
  'ter',
  'un',
  'ver',
  'with',
  'y',
];

/**
 * Distinct posts in time order over the 30 days up to `until`. Their texts are those of a JSON Lines file
 * (gzipped or not), used in turn, or else made-up remarks with rare words in a long tail.
 */
export function* benchPosts(
  count: number,
  { file, until }: { file: string | undefined; until: number },
): Generator<BenchPost> {
  const random = seededRandom(1);
  const pick = (choices: string[]): string => choices[Math.floor(random() * choices.length)]!;
  const rareWord = (): string =>
    [...Math.floor(60_000 ** random()).toString(16)].map((digit) => SYLLABLES[parseInt(digit, 16)]).join('');
  const texts = file === undefined ? undefined : readTexts(file);

  for (let n = 0; n < count; n++) {
    const text =
      texts?.[n % texts.length] ??
      `${pick(OPENINGS)} ${pick(SUBJECTS)} ${pick(REMARKS)}, according to the team that looks after ${rareWord()} #${rareWord()}`;
    yield {
      id: `p${Math.floor(random() * 1e9)}-${n}`,
      text: `${text} #${n.toString(36)}`,
      author: `user${Math.floor(random() * 100_000)}`,
      createdAt: new Date(until - SPAN_MS + Math.floor((n * SPAN_MS) / count)).toISOString(),
    };
  }
}

function readTexts(file: string): string[] {
  const bytes = readFileSync(file);
  const lines = (file.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString().split('\n');
  return lines.filter(Boolean).map((line) => (JSON.parse(line) as { text: string }).text);
}
