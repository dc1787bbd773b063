import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import { problemSchema } from '@undertone/contract';
import { jsonSchemaTransform } from 'fastify-type-provider-zod';
import { z } from 'zod';
import type { App } from '../context.js';

// The reference's page styles its elements inline. It still runs only its own scripts.
const REFERENCE_POLICY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'";

const INTRODUCTION = `Posts about your product, and their sentiment.

Every route that reads posts takes the same filters, and refuses a parameter that it does not know. Times are in
ISO 8601, and in UTC unless they name a zone. An error is a problem document whose \`detail\` says what to change.
If \`API_KEY\` is set, send it as \`Authorization: Bearer KEY\`.`;

const PROBLEM = {
  description: 'The request was refused, or could not be served',
  content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } },
};

/** The route reads its body as a stream, so it has no schema to derive this from. */
const FILE = {
  required: true,
  content: { 'application/octet-stream': { schema: { type: 'string', format: 'binary' } } },
};

interface Operation {
  operationId: string;
  requestBody?: object;
  responses: Record<string, object>;
}

/** Serves the OpenAPI document and its page. Must come before the routes that it describes. */
export async function serveReference(app: App): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Undertone', version: '1', description: INTRODUCTION },
      components: {
        securitySchemes: { apiKey: { type: 'http', scheme: 'bearer' } },
        schemas: { Problem: z.toJSONSchema(problemSchema, { target: 'openapi-3.0', io: 'input' }) as object },
      },
      security: [{}, { apiKey: [] }],
    },
    transform: jsonSchemaTransform,
    transformObject: complete,
  });
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    indexPrefix: '.',
    staticCSP: REFERENCE_POLICY,
    theme: { title: 'Undertone API' },
    uiConfig: { layout: 'BaseLayout' },
    // The page reads the document at /docs/json.
    transformSpecification: (document) => ({ ...document, servers: [{ url: '..' }] }),
  });
  app.get('/openapi.json', { schema: { hide: true } }, () => app.swagger());
}

/** Adds what the routes' schemas do not say. */
function complete(generated: object): object {
  // Zod bounds every integer, and the reference would show -9007199254740991 as the example of a count.
  const json = JSON.stringify(generated, (_, value: unknown) =>
    typeof value === 'number' && Math.abs(value) === Number.MAX_SAFE_INTEGER ? undefined : value,
  );
  const { openapiObject: document } = JSON.parse(json) as {
    openapiObject: { paths: Record<string, Record<string, Operation>> };
  };
  for (const operation of Object.values(document.paths).flatMap((methods) => Object.values(methods))) {
    operation.responses.default = PROBLEM;
    if (operation.operationId === 'importFile') operation.requestBody = FILE;
  }
  // Relative to the document's own address, so that it keeps a proxy's prefix.
  return { ...document, servers: [{ url: '.' }] };
}
