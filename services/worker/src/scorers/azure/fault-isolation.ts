// Finds out whether Azure fails on one document or is failing in general. A failing request is halved
// until the document is alone. It then goes through three phases, one request to a step:
//
//   Steps      What is sent
//   0 to 3     the document
//   4 to 19    a test text and the document in turn
//   20 to 24   the test text
//
// The document is blamed only if it fails every time and the test text never does. Taking turns alone
// would not do, as it could fall in step with a service that fails every second request.
import { type Answer, AzureError, isUnanswered } from '@undertone/azure';

/** What a document's requests so far have shown. */
export interface FaultHistory {
  /** The largest request that the document may be part of. */
  batchLimit: number;
  /** How many of its requests went unanswered. */
  faults: number;
  /** The next step. A test text that fails sets it back to 0. */
  step: number;
}

export const NO_FAULTS: Readonly<FaultHistory> = { batchLimit: Infinity, faults: 0, step: 0 };

/** A text that Azure has no reason to fail on. */
export const TEST_TEXT = 'OK';

export const DOCUMENT_STEPS = 4;
const ALTERNATING_STEPS = 16;
const TEST_TEXT_STEPS = 5;

export function testTextIsDue({ step }: FaultHistory): boolean {
  const since = step - DOCUMENT_STEPS;
  return since >= ALTERNATING_STEPS || (since >= 0 && since % 2 === 0);
}

/** Notes the result of the document's own request. Returns its final answer, or null to send it again. */
export function noteAttempt(
  history: FaultHistory,
  batchSize: number,
  result: Answer<unknown> | AzureError,
): Answer<unknown> | null {
  if (!(result instanceof AzureError) && !isUnanswered(result)) return result;
  if (saysNothingOfText(result)) return null;

  const refused = result.kind === 'rejected';
  if (++history.faults > 1 || refused) history.batchLimit = Math.ceil(batchSize / 2);
  if (batchSize > 1) return null;
  // A rejection is not random, so one answered test text is enough to blame the document.
  if (refused && history.step > DOCUMENT_STEPS) return { kind: 'invalid', message: result.message };
  history.step = refused ? DOCUMENT_STEPS : history.step + 1;
  return null;
}

/** Like `noteAttempt`, for a request in which the test text was sent in place of the document. */
export function noteTestText(
  history: FaultHistory,
  result: Answer<unknown> | AzureError,
): Answer<unknown> | null {
  if (saysNothingOfText(result)) return null;
  history.step = result.kind === 'reply' ? history.step + 1 : 0;
  if (history.step < DOCUMENT_STEPS + ALTERNATING_STEPS + TEST_TEXT_STEPS) return null;
  return { kind: 'invalid', message: 'Azure keeps failing on this text while it answers others' };
}

function saysNothingOfText({ kind }: Answer<unknown> | AzureError): boolean {
  return kind === 'throttled' || kind === 'quota' || kind === 'rerouted';
}
