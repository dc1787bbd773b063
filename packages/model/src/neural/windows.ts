import { Tokenizer } from '@huggingface/tokenizers';
import { describeError, UserError } from '@undertone/core';
import type { ModelFolder } from './model-folder.js';

/** Splits a text into windows of token ids, each framed by the model's control tokens. */
export type WindowSplitter = (text: string) => number[][];

// In a longer window, one sentence of opinion is drowned by the rest.
const WINDOW_TOKENS = 96;
// These bound the time that one post can take. The parts of a long text that are read are spread evenly.
const MOST_WINDOWS = 8;
const STRETCH_CHARACTERS = 750;

// The package's own declarations do not resolve under Node's rules for modules.
interface TextEncoder {
  encode(text: string, options: { add_special_tokens: boolean }): { ids: number[] };
  get_added_tokens_decoder(): Map<number, { content: string; special: boolean }>;
}

export function windowSplitter(folder: ModelFolder): WindowSplitter {
  const tokenizer = createTokenizer(folder);
  const encode = (text: string): number[] => tokenizer.encode(text, { add_special_tokens: false }).ids;
  const controls = [...tokenizer.get_added_tokens_decoder().values()].filter(({ special }) => special);

  const word = encode('a');
  const framed = tokenizer.encode('a', { add_special_tokens: true }).ids;
  const before = framed.slice(0, framed.indexOf(word[0]!));
  const after = framed.slice(before.length + word.length);
  const room = Math.min(WINDOW_TOKENS, folder.mostTokens) - before.length - after.length;

  return (text) => {
    const sampled =
      text.length > MOST_WINDOWS * STRETCH_CHARACTERS
        ? spread(text, STRETCH_CHARACTERS).join(' ').toWellFormed()
        : text;
    // A control token that someone typed is only text.
    const typed = controls.reduce((rest, { content }) => rest.replaceAll(content, ' '), sampled);
    return spread(encode(typed), room).map((ids) => [...before, ...ids, ...after]);
  };
}

/** Equal slices of at most `size`, the first at the start and the last at the end. */
function spread<T extends string | number[]>(whole: T, size: number): T[] {
  if (whole.length <= size) return [whole];
  const count = Math.min(MOST_WINDOWS, Math.ceil(whole.length / size));
  const length = Math.min(size, Math.ceil(whole.length / count));
  return Array.from({ length: count }, (_, index) => {
    const start = Math.round((index * (whole.length - length)) / (count - 1));
    return whole.slice(start, start + length) as T;
  });
}

function createTokenizer({ tokenizer, tokenizerConfig }: ModelFolder): TextEncoder {
  try {
    return new (Tokenizer as new (tokenizer: object, config: object) => TextEncoder)(
      tokenizer,
      tokenizerConfig,
    );
  } catch (error) {
    throw new UserError(`its tokenizer.json cannot be used (${describeError(error)})`);
  }
}
