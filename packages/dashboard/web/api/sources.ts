import type { SourceList } from '@undertone/contract';
import { rememberSourceLabels } from '../model/format.js';
import { get, send, urlOf } from './client.js';

export async function loadSources(signal: AbortSignal): Promise<SourceList> {
  const list = await get<SourceList>('sources', {}, signal);
  rememberSourceLabels(list);
  return list;
}

export function switchSource(name: string, enabled: boolean): Promise<void> {
  return send('PUT', urlOf(`sources/${encodeURIComponent(name)}`), { enabled });
}
