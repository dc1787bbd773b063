import serveStatic from '@fastify/static';
import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import { PUBLIC_DIR } from '@undertone/dashboard';
import { jsonSchemaTransform } from 'fastify-type-provider-zod';
import type { App } from '../context.js';

// The reference's page styles its elements inline. It still runs only its own scripts.
const REFERENCE_POLICY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'";

/** Must come before the routes that it describes. */
export async function serveReference(app: App): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'Undertone',
        version: '1',
        description: 'Posts about your product, and their sentiment.',
      },
      components: { securitySchemes: { apiKey: { type: 'http', scheme: 'bearer' } } },
      security: [{}, { apiKey: [] }],
    },
    transform: jsonSchemaTransform,
    transformObject: withoutSafeBounds,
  });
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    staticCSP: REFERENCE_POLICY,
    theme: { title: 'Undertone API' },
    uiConfig: { layout: 'BaseLayout' },
  });
  app.get('/openapi.json', { schema: { hide: true } }, () => app.swagger());
}

export async function servePages(app: App): Promise<void> {
  await app.register(serveStatic, { root: PUBLIC_DIR, wildcard: false, decorateReply: false });
}

/** Zod bounds every integer, and the reference would show -9007199254740991 as the example of a count. */
function withoutSafeBounds(document: object): object {
  const json = JSON.stringify(document, (_, value: unknown) =>
    typeof value === 'number' && Math.abs(value) === Number.MAX_SAFE_INTEGER ? undefined : value,
  );
  return (JSON.parse(json) as { openapiObject: object }).openapiObject;
}
