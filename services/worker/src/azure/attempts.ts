import { type Answer, AzureError } from '@undertone/azure';
import type { Ticket } from './admission.js';
import type { Question } from './question.js';

export interface Attempts extends Question {
  /** The feature's count of answered requests at its last fault. */
  answeredAtFault: number;
}

const STRIKES_IN_REPLIES = 5;
// High, since a service that fails every other request must not get a sound post blamed.
const STRIKES_IN_FAULTS = 12;

/** The last word on a question after a request, or null if it is to be sent again. */
export function judge<Reply>(
  question: Attempts,
  { questions, gate }: Ticket,
  result: Answer<Reply> | AzureError,
): Answer<Reply> | null {
  if (!(result instanceof AzureError)) {
    const worthRepeating = result.kind === 'missing' || result.kind === 'unavailable';
    return worthRepeating && ++question.strikes < STRIKES_IN_REPLIES ? null : result;
  }

  const alone = questions.length === 1;
  const half = Math.ceil(questions.length / 2);
  if (result.kind === 'rejected') {
    question.batchLimit = half;
    return alone ? { kind: 'invalid', message: result.message } : null;
  }
  if (result.kind !== 'outage' || !result.mayBeBilled) return null;

  if (++question.faults > 1) question.batchLimit = half;
  // In an outage nothing is answered, so nothing is held against the document.
  if (alone && gate.answered > question.answeredAtFault) question.strikes++;
  question.answeredAtFault = gate.answered;
  if (question.strikes < STRIKES_IN_FAULTS) return null;
  return {
    kind: 'invalid',
    message: `Azure keeps failing on this text while it answers others: ${result.message}`,
  };
}
