import type { StartService } from '@undertone/store';

/** Loaded on demand, so that each process holds only its own service. */
export const SERVICES = {
  producer: () => import('@undertone/producer'),
  consumer: () => import('@undertone/consumer'),
  worker: () => import('@undertone/worker'),
  api: () => import('@undertone/api'),
  hub: () => import('@undertone/local-hub'),
} satisfies Record<string, () => Promise<{ start: StartService }>>;

export type ServiceName = keyof typeof SERVICES;
