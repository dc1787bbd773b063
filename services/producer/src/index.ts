import type { Running } from '@undertone/core';

export function start(): Promise<Running> {
  return Promise.resolve({ stop: () => Promise.resolve() });
}
