import { type Confidence, describeError, UserError, type Verdict } from '@undertone/core';
import { detectLanguage } from '../detect.js';
import { NEURAL_FOLDER } from '../files.js';
import { plainText } from '../plain-text.js';
import { tokenize } from '../tokens.js';
import { refusalOf, verdictOf } from '../verdict.js';
import { blendWithFast } from './blend.js';
import { cleanText } from './clean.js';
import { readModelFolder } from './model-folder.js';
import { loadNetwork, RuntimeUnavailableError } from './network.js';
import { windowSplitter } from './windows.js';

export interface Classifier {
  /** The `model` of this classifier's verdicts. */
  model: string;
  /** Scores a text in the given (normalised) language, or with null in the language that it detects. */
  score(text: string, declared: string | null): Promise<Verdict>;
}

/** What differs between our model and a user's. */
interface Handling {
  clean(text: string): string;
  knows(language: string | null): boolean;
  refine(confidence: Confidence, text: string, language: string | null): Confidence;
}

/** The languages of the base model. */
export const NEURAL_LANGUAGES = (
  'ar bg ca cs da de el en es et fa fi fr gl gu he hi hr hu hy id it ja ka ko ku lt lv mk mn mr ms my ' +
  'nl no pl pt ro ru sk sl sq sr sv th tr uk ur vi zh'
).split(' ');

const NEURAL: Handling = {
  clean: cleanText,
  knows: (language) => NEURAL_LANGUAGES.includes(language ?? ''),
  refine: blendWithFast,
};
// A user's model is assumed to know every language, since its folder does not list them.
const USERS_OWN: Handling = { clean: (text) => text, knows: () => true, refine: (confidence) => confidence };

// Keeps the weights from all being zero.
const LEAST_WINDOW_WEIGHT = 0.01;
// About a quarter of English tweets fall below this.
const SURE_CONFIDENCE = 0.58;

/**
 * The neural model, or the classifier in `folder`. Throws a UserError that names what is wrong with the
 * folder, or a RuntimeUnavailableError.
 */
export async function loadClassifier(folder?: string): Promise<Classifier> {
  try {
    const classifier = await load(folder ?? NEURAL_FOLDER, folder === undefined ? NEURAL : USERS_OWN);
    // A model that cannot run should fail now, and not at every post.
    await classifier.score('A first text to score', 'en');
    return classifier;
  } catch (error) {
    if (error instanceof RuntimeUnavailableError) throw error;
    throw new UserError(`Cannot use the model in ${folder ?? NEURAL_FOLDER}: ${describeError(error)}`);
  }
}

/** Whether a second opinion is worth paying for. */
export function isUnsure({ confidence }: Verdict): boolean {
  return (
    confidence === null ||
    Math.max(confidence.positive, confidence.neutral, confidence.negative) < SURE_CONFIDENCE
  );
}

async function load(path: string, handling: Handling): Promise<Classifier> {
  const folder = await readModelFolder(path);
  const network = await loadNetwork(folder);
  const windowsOf = windowSplitter(folder);
  const model = folder.name;
  return {
    model,
    async score(written, declared) {
      const text = plainText(written);
      const language = declared ?? detectLanguage(text).language;
      const refusal = refusalOf(tokenize(text, language), language, handling.knows(language));
      if (refusal) return refusal;
      const parts: Confidence[] = [];
      for (const window of windowsOf(handling.clean(text))) parts.push(await network(window));
      return verdictOf(model, language, handling.refine(combine(parts), text, language));
    },
  };
}

/** Most of a long review only describes, so a window counts by how much opinion it holds. */
function combine(parts: Confidence[]): Confidence {
  const weightOf = (part: Confidence): number => (1 - part.neutral) ** 2 + LEAST_WINDOW_WEIGHT;
  const total = parts.reduce((sum, part) => sum + weightOf(part), 0);
  const mean = (label: keyof Confidence): number =>
    parts.reduce((sum, part) => sum + part[label] * weightOf(part), 0) / total;
  return { positive: mean('positive'), neutral: mean('neutral'), negative: mean('negative') };
}
