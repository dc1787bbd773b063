import { describeError } from '@undertone/core';
import rhea, { type Message } from 'rhea';
import { type EventLog, PARTITIONS } from './event-log.js';

/** Answers a request to `$cbs` (any token will do) or `$management` (what the hub and its partitions hold). */
export async function answer(request: Message, hubName: string, events: EventLog): Promise<Message> {
  const { operation, name, partition } = (request.application_properties ?? {}) as Record<
    string,
    string | undefined
  >;
  const reply = (status: number, description: string, body: unknown = null): Message => ({
    correlation_id: request.message_id,
    application_properties: { 'status-code': rhea.types.wrap_int(status), 'status-description': description },
    body,
  });

  if (operation === 'put-token') return reply(200, 'OK');
  if (name !== hubName || (partition !== undefined && !PARTITIONS.includes(Number(partition)))) {
    return reply(404, `The messaging entity could not be found: this hub is '${hubName}'`);
  }
  if (partition === undefined) {
    const ids = PARTITIONS.map(String);
    return reply(200, 'OK', {
      name,
      created_at: events.createdAt,
      partition_count: ids.length,
      partition_ids: ids,
    });
  }
  try {
    const { first, next, lastEnqueuedAt } = await events.range(Number(partition));
    return reply(200, 'OK', {
      name,
      partition,
      begin_sequence_number: rhea.types.wrap_long(Math.min(first, next - 1)),
      last_enqueued_sequence_number: rhea.types.wrap_long(next - 1),
      last_enqueued_offset: String(next - 1),
      last_enqueued_time_utc: lastEnqueuedAt ?? events.createdAt,
      is_partition_empty: first === next,
    });
  } catch (error) {
    // The status is not 503, which clients would take for throttling.
    return reply(500, `The local hub cannot reach Postgres: ${describeError(error)}`);
  }
}
