import { coalesce, describeError, type HubSettings, sleep, TimeoutError, withTimeout } from '@undertone/core';
import { type Hub, HubError, type HubState } from '@undertone/hub';

/** If `problem` is set, `state` is the last state that was seen, if any. */
export interface HubView {
  state: HubState | undefined;
  problem: string | null;
}

// Event Hubs answers 50 management calls a second, and describing the hub takes one for each partition.
const MS_PER_PARTITION = 25;
const PATIENCE_MS = 3000;

/** Each call gets a view that was read after the call, so it includes every post accepted before. */
export function watchHub(hub: Hub, settings: HubSettings): () => Promise<HubView> {
  let view: HubView = { state: undefined, problem: null };
  let nextLookAt = 0;
  const look = coalesce<void>(1, async () => {
    await sleep(nextLookAt - performance.now());
    try {
      // After a time-out the sign-in continues, and a later call uses its token.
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
