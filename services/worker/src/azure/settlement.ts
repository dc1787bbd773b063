import { type Answer, AzureError, recordsOf } from '@undertone/azure';
import type { Ticket } from './admission.js';
import { reportHealth } from './health.js';
import { fromNow, type Pool } from './pool.js';
import { saveReplies } from './reply-cache.js';

export type Result<Reply = unknown> = Answer<Reply>[] | AzureError;

/** Records what came of a request. Repeating it gives nothing back twice. */
export async function settle(pool: Pool, ticket: Ticket, result: Result): Promise<void> {
  // First, so that no worker takes up the released questions before it has heard of a 429 or a pause.
  await reportHealth(pool, ticket, result);
  await saveReplies(pool.db, ticket.id, ticket.questions, result instanceof AzureError ? [] : result);
  // Azure saw the request at some time before now, so a window from now it has left Azure's count.
  await pool.db.query(
    `with closed as (
       update azure_requests set counts_until = ${fromNow('$2')}
       where id = $1 and counts_until > ${fromNow('$2')} returning id
     )
     update azure_spend set records = records - $4 from closed where month = $3 and $4 > 0`,
    [ticket.id, pool.timings.windowMs, ticket.gate.month, unbilled(ticket, result)],
  );
}

function unbilled({ records, questions }: Ticket, result: Result): number {
  if (result instanceof AzureError) return result.mayBeBilled ? 0 : records;
  return questions
    .filter((_, index) => !['reply', 'missing'].includes(result[index]?.kind ?? 'missing'))
    .reduce((sum, { text }) => sum + recordsOf(text), 0);
}
