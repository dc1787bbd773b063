import type { Status } from '@undertone/contract';
import { capitalized, counted, duration, MINUTE, moment, sourceLabel, whole } from './format.js';

export interface Stage {
  name: string;
  health: 'flowing' | 'slow' | 'stuck';
  value: string;
  detail: string;
  /** How much of a limit is used, from 0 to 1. */
  used?: number;
}

const HEALTH = { running: 'flowing', throttled: 'slow', paused: 'stuck' } as const;

/** The steps that a post passes through, in order. */
export function stagesOf(status: Status, now: number): Stage[] {
  return [sources(status), hub(status), queue(status, now), workers(status), quota(status)];
}

function sources({ sources }: Status): Stage {
  const troubled = sources.filter(({ state }) => state !== 'running');
  const worst = troubled.find(({ state }) => state === 'paused') ?? troubled[0];
  const states = troubled.map(({ name, state }) => `${sourceLabel(name)} is ${state}`).join(', ');
  return {
    name: 'Sources',
    health: HEALTH[worst?.state ?? 'running'],
    value:
      sources.length > 2
        ? `${sources.length} on`
        : sources.map(({ name }) => sourceLabel(name)).join(', ') || 'API and files',
    detail: states || (sources.length > 0 ? 'Collecting' : 'No source is followed'),
  };
}

function hub({ hub, consumers }: Status): Stage {
  const value = hub.lag ? `${whole(hub.lag)} unread` : 'Nothing unread';
  if (consumers === 0)
    return {
      name: 'Hub',
      health: 'stuck',
      value: hub.lag ? value : 'Not read',
      detail: 'No consumer is running',
    };
  const detail = hub.reason ?? `Read by ${counted(consumers, 'consumer')}`;
  return { name: 'Hub', health: HEALTH[hub.state], value: hub.state === 'paused' ? 'Paused' : value, detail };
}

function queue({ inbox }: Status, now: number): Stage {
  const waitedMs = inbox.oldestWaitingAt ? now - Date.parse(inbox.oldestWaitingAt) : 0;
  return {
    name: 'Queue',
    health: waitedMs > MINUTE ? 'slow' : 'flowing',
    value: inbox.waiting > 0 ? `${whole(inbox.waiting)} waiting` : 'Nothing waiting',
    detail: inbox.waiting > 0 ? `The oldest for ${duration(waitedMs)}` : 'Up to date',
  };
}

function workers({ workers, scoring }: Status): Stage {
  if (workers === 0)
    return { name: 'Workers', health: 'stuck', value: 'None running', detail: 'Nothing is being scored' };
  return { name: 'Workers', health: 'flowing', value: `${whole(workers)} running`, detail: scoring.label };
}

function quota({ scoring, workers }: Status): Stage {
  const { metered, recordsThisMonth: spent, monthlyRecords: limit, resumesAt } = scoring;
  // Scoring is also paused when no worker runs, but that is shown at the workers' stage and not the quota's.
  const state = workers === 0 ? 'running' : scoring.state;
  if (!metered && spent === 0 && state === 'running') {
    return { name: 'Quota', health: 'flowing', value: 'No limit', detail: 'Scoring costs nothing' };
  }
  const halt = `${capitalized(state)}${resumesAt ? ` until ${moment(resumesAt)}` : ''}`;
  return {
    name: 'Quota',
    health: HEALTH[state],
    value: limit === null ? whole(spent) : `${whole(spent)} of ${whole(limit)}`,
    detail: state === 'running' ? 'Billed records this month' : halt,
    used: limit ? Math.min(1, spent / limit) : undefined,
  };
}
