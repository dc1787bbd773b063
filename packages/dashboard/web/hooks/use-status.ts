import type { Status } from '@undertone/contract';
import { useEffect, useRef } from 'preact/hooks';
import { get } from '../api/client.js';
import { SECOND } from '../model/format.js';
import { isCatchingUp, withStartingAsRunning } from '../model/sources.js';
import { type Polled, usePolled } from './use-polled.js';

/** Polls the status. Calls `onSettled` when work on stored posts ends, which the stream does not report. */
export function useStatus(revision: number, onSettled: () => void): Polled<Status> {
  const status = usePolled((signal) => get<Status>('status', {}, signal).then(withStartingAsRunning), {
    revision,
    everyMs: (status) => (isWorking(status) ? 1.5 : 4) * SECOND,
  });
  const working = !!status.data && isWorking(status.data);
  const wasWorking = useRef(false);
  useEffect(() => {
    if (wasWorking.current && !working) onSettled();
    wasWorking.current = working;
  }, [working]);
  return status;
}

function isWorking({ retagging, rescoring, sources }: Status): boolean {
  return retagging + rescoring > 0 || sources.some(isCatchingUp);
}
