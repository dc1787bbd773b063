import serveStatic from '@fastify/static';
import { PUBLIC_DIR } from '@undertone/dashboard';
import type { App } from '../context.js';

export async function servePages(app: App): Promise<void> {
  await app.register(serveStatic, { root: PUBLIC_DIR, wildcard: false, decorateReply: false });
}
