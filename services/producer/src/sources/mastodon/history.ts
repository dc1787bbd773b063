import { parseIsoTime } from '@undertone/core';
import { DAY_MS, type ReadHistory } from '../../polling/history.js';
import { compareIds, type Status } from './status.js';
import { collect, type TimelineParts } from './timelines.js';

/** Pages back through a hashtag's timeline. `takeRequest` throws when history has used its part of the limit. */
export function timelineHistory(
  parts: TimelineParts,
  tag: string,
  takeRequest: () => void,
): ReadHistory<string> {
  return async ({ from, reached, position }, request) => {
    takeRequest();
    const statuses = (await parts.client.timeline(tag, position ? { max_id: position } : {}, request))
      .filter(({ id }) => !position || compareIds(id, position) < 0)
      .sort((a, b) => compareIds(a.id, b.id));
    const [oldest] = statuses;
    const events = await collect(parts, statuses, tag, Date.now() - DAY_MS);
    if (!oldest) return { events, reached };
    // A status that reached the server late has an old date, so one old status must not end the reading.
    const time = Math.max(...statuses.slice(0, 5).map(listedAt));
    return { events, reached: time, position: time >= from ? oldest.id : undefined };
  };
}

/** When the server got the status. Mastodon's ids begin with that time; those of other servers may not. */
function listedAt({ id, created_at = '' }: Status): number {
  const arrived = /^\d{17,19}$/.test(id) ? Number(BigInt(id) >> 16n) : 0;
  return Math.max(arrived, parseIsoTime(created_at)?.getTime() ?? 0);
}
