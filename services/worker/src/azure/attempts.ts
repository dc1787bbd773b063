import { type Answer, AzureError } from '@undertone/azure';
import type { Question } from './question.js';

/** What a question's requests so far have shown. */
export type Attempts = Pick<Question, 'batchLimit' | 'faults' | 'strikes' | 'trial'>;

/** A text that Azure has no reason to fail on. */
export const CONTROL_TEXT = 'OK';

/**
 * Tells a bad document from a bad spell at Azure. The document is sent alone (d) in turn with the control
 * text (c), and is blamed only if it fails every time and the control never does. The order is irregular,
 * so that it cannot fall in step with a service that fails every second or third request.
 */
const TRIAL = 'ddddcdccdcdcccdcdccdcdcdc';
const FIRST_CONTROL = TRIAL.indexOf('c');
const STRIKES_IN_REPLIES = 5;

export function controlIsDue({ trial }: Attempts): boolean {
  return TRIAL[trial] === 'c';
}

/** The last word on a question after its own request, or null if it is to be sent again. */
export function judge<Reply>(
  question: Attempts,
  batchSize: number,
  result: Answer<Reply> | AzureError,
): Answer<Reply> | null {
  if (!(result instanceof AzureError)) {
    const worthRepeating = result.kind === 'missing' || result.kind === 'unavailable';
    return worthRepeating && ++question.strikes < STRIKES_IN_REPLIES ? null : result;
  }
  const refused = result.kind === 'rejected';
  if (!refused && !isFault(result)) return null;

  if (refused || ++question.faults > 1) question.batchLimit = Math.ceil(batchSize / 2);
  if (batchSize > 1) return null;
  // A refusal is no matter of chance, so one answered control settles it.
  if (refused && question.trial > FIRST_CONTROL) return { kind: 'invalid', message: result.message };
  question.trial = refused ? FIRST_CONTROL : question.trial + 1;
  return null;
}

/** The same, after the control text went in its place. */
export function judgeByControl<Reply>(
  question: Attempts,
  result: Answer<Reply> | AzureError,
): Answer<Reply> | null {
  if (result instanceof AzureError && !isFault(result)) return null;
  question.trial = result.kind === 'reply' ? question.trial + 1 : 0;
  if (question.trial < TRIAL.length) return null;
  return { kind: 'invalid', message: 'Azure keeps failing on this text while it answers others' };
}

/** Whether Azure may have read the request before it failed. */
function isFault(error: AzureError): boolean {
  return error.kind === 'outage' && error.mayBeBilled;
}
