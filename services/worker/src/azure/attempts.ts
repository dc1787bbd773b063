import { type Answer, AzureError, isUnanswered } from '@undertone/azure';
import type { Question } from './question.js';

/** What a question's requests so far have shown. */
export type Attempts = Pick<Question, 'batchLimit' | 'faults' | 'trial'>;

/** A text that Azure has no reason to fail on. */
export const CONTROL_TEXT = 'OK';

/**
 * Tells a bad document from a bad spell at Azure. The document is sent alone (d) in turn with the control
 * text (c), and is blamed only if it fails every time and the control never does. The order is irregular,
 * so that it cannot fall in step with a service that fails every second or third request.
 */
const TRIAL = 'ddddcdccdcdcccdcdccdcdcdc';
export const TRIES_BEFORE_CONTROL = TRIAL.indexOf('c');

export function controlIsDue({ trial }: Attempts): boolean {
  return TRIAL[trial] === 'c';
}

/** The last word on a question after its own request, or null if it is to be sent again. */
export function judge<Reply>(
  question: Attempts,
  batchSize: number,
  result: Answer<Reply> | AzureError,
): Answer<Reply> | null {
  if (!(result instanceof AzureError) && !isUnanswered(result)) return result;
  if (isAboutLimits(result)) return null;

  const refused = result.kind === 'rejected';
  if (++question.faults > 1 || refused) question.batchLimit = Math.ceil(batchSize / 2);
  if (batchSize > 1) return null;
  // A refusal is no matter of chance, so one answered control settles it.
  if (refused && question.trial > TRIES_BEFORE_CONTROL) return { kind: 'invalid', message: result.message };
  question.trial = refused ? TRIES_BEFORE_CONTROL : question.trial + 1;
  return null;
}

/** The same, after the control text went in its place. */
export function judgeByControl<Reply>(
  question: Attempts,
  result: Answer<Reply> | AzureError,
): Answer<Reply> | null {
  if (isAboutLimits(result)) return null;
  question.trial = result.kind === 'reply' ? question.trial + 1 : 0;
  if (question.trial < TRIAL.length) return null;
  return { kind: 'invalid', message: 'Azure keeps failing on this text while it answers others' };
}

function isAboutLimits({ kind }: Answer<unknown> | AzureError): boolean {
  return kind === 'throttled' || kind === 'quota';
}
