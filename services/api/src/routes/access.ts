import { accessSchema } from '@undertone/contract';
import type { ApiContext, App } from '../context.js';
import { hasReadKey } from '../http/auth.js';

export function accessRoutes(app: App, { settings }: ApiContext): void {
  app.get(
    '/v1/access',
    {
      schema: {
        operationId: 'getAccess',
        tags: ['Operations'],
        summary: 'What this key may do',
        response: { 200: accessSchema },
      },
    },
    (request) => ({ readOnly: hasReadKey(request, settings.api) }),
  );
}
