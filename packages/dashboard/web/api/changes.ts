import type { Alert, Change, Items } from '@undertone/contract';
import { mergeChanges, type ShownChange } from '../model/changes.js';
import { filtersOf, type View } from '../model/view.js';
import { get } from './client.js';

export async function loadChanges(view: View, signal: AbortSignal): Promise<ShownChange[]> {
  const now = Date.now();
  const filters = filtersOf(view, now);
  const [changes, alerts] = await Promise.all([
    get<Items<Change>>('changes', filters, signal),
    // An alert is about all of a topic's posts, so it cannot speak for one source or one search.
    filters.source || filters.q ? { items: [] } : get<Items<Alert>>('alerts', filters, signal),
  ]);
  return mergeChanges(changes.items, alerts.items, now);
}
