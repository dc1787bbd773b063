import type { Aspects, Items, Theme } from '@undertone/contract';
import type { Side } from '../model/counts.js';
import { searchAround } from '../model/themes.js';
import { filtersOf, type View } from '../model/view.js';
import { get } from './client.js';

export interface Reasons extends Record<Side, Theme[]> {
  aspects: Aspects['items'];
}

const PER_SIDE = 6;

export async function loadReasons(view: View, signal: AbortSignal): Promise<Reasons> {
  const filters = filtersOf({ ...view, q: searchAround(view) });
  const themes = (sentiment: Side): Promise<Items<Theme>> =>
    get('themes', { ...filters, sentiment, limit: PER_SIDE }, signal);
  const [negative, positive, aspects] = await Promise.all([
    themes('negative'),
    themes('positive'),
    get<Aspects>('aspects', { ...filters, limit: 20 }, signal),
  ]);
  return { negative: negative.items, positive: positive.items, aspects: aspects.items };
}
