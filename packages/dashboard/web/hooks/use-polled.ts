import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../api/client.js';
import { SECOND } from '../model/format.js';
import { sleep, whileVisible } from '../model/waiting.js';

export interface Polled<T> {
  /** The last good answer. It stays through errors, and while another question is on its way. */
  data?: T;
  error?: string;
  /** Whether `data` answers an earlier question. */
  stale: boolean;
}

const RETRY_MS = 4 * SECOND;

/** Loads again and again while the tab is visible: at once when `question` or `revision` changes. */
export function usePolled<T>(
  load: (signal: AbortSignal) => Promise<T>,
  {
    question = '',
    revision = 0,
    everyMs,
  }: { question?: string; revision?: number; everyMs: (data: T) => number },
): Polled<T> {
  const [answer, setAnswer] = useState<{ question: string; data: T }>();
  const [failure, setFailure] = useState<{ question: string; error: string }>();

  async function poll(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const started = performance.now();
      let waitMs = RETRY_MS;
      try {
        const data = await load(signal);
        if (signal.aborted) return;
        setAnswer({ question, data });
        setFailure(undefined);
        waitMs = everyMs(data);
      } catch (error) {
        if (!signal.aborted) setFailure({ question, error: messageOf(error) });
      }
      // A server that is slow to answer is asked less often.
      await sleep(Math.max(waitMs, Math.min(4 * (performance.now() - started), 30 * SECOND)), signal);
    }
  }

  useEffect(() => whileVisible(poll), [question, revision]);
  return {
    data: answer?.data,
    error: failure?.question === question ? failure.error : undefined,
    stale: answer !== undefined && answer.question !== question,
  };
}
