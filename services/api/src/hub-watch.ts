import { coalesce, describeError, type HubSettings, sleep, TimeoutError, withTimeout } from '@undertone/core';
import { type Hub, HubError, type HubState } from '@undertone/hub';

/** With a `problem`, `state` is the last that was seen, if any. */
export interface HubView {
  state: HubState | undefined;
  problem: string | null;
}

// Event Hubs answers 50 such calls a second, and a look takes one for each partition.
const MS_PER_PARTITION = 25;
const PATIENCE_MS = 3000;

/** Each answer comes from a look that began after the question, so it counts every post accepted before. */
export function watchHub(hub: Hub, settings: HubSettings): () => Promise<HubView> {
  let view: HubView = { state: undefined, problem: null };
  let nextLookAt = 0;
  const look = coalesce<void>(1, async () => {
    await sleep(nextLookAt - performance.now());
    try {
      // A slow sign-in goes on meanwhile, and serves a later look.
      await withTimeout(PATIENCE_MS, "Entra ID, the hub's sign-in,", () => hub.signIn());
      const state = await withTimeout(PATIENCE_MS, 'It', () => hub.describe()).catch((error: unknown) => {
        throw error instanceof TimeoutError ? new HubError(error, settings) : error;
      });
      nextLookAt = performance.now() + state.ranges.length * MS_PER_PARTITION;
      view = { state, problem: null };
    } catch (error) {
      view = { ...view, problem: describeError(error) };
    }
  });
  return () => look().then(() => view);
}
