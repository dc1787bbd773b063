import { ApiClient, startStack } from '@undertone/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';

let stack, document, operations;
beforeAll(async () => {
  stack = await startStack(['api']);
  document = await new ApiClient(stack.url).get('/openapi.json');
  operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ route: `${method} ${path}`, ...operation })),
  );
});
afterAll(() => stack.stop());

const routesWithout = (has) => operations.filter((operation) => !has(operation)).map(({ route }) => route);

test('every route has a name of its own, a summary and a tag', () => {
  expect(operations.length).toBeGreaterThan(30);
  expect(routesWithout(({ operationId, summary, tags }) => operationId && summary && tags?.length)).toEqual(
    [],
  );
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
});

test('every parameter is described', () => {
  const bare = operations.flatMap(({ route, parameters = [] }) =>
    parameters.filter(({ description }) => !description).map(({ name }) => `${route} ${name}`),
  );
  expect(bare).toEqual([]);
});

test('every route declares its answer, and its errors as they are sent', async () => {
  const response = await fetch(`${stack.url}/v1/posts?limit=0`);
  const [type] = response.headers.get('content-type').split(';');
  expect(type).toBe('application/problem+json');
  expect(
    routesWithout(({ responses }) => responses.default.content[type]?.schema.$ref.endsWith('/Problem')),
  ).toEqual([]);
  expect(Object.keys(await response.json())).toEqual(document.components.schemas.Problem.required);
  expect(
    routesWithout(({ responses }) => responses[204] ?? (responses[200] ?? responses[202])?.content),
  ).toEqual([]);
});

test('a body that is not JSON is declared under its own type', () => {
  const typesOf = (path) => Object.keys(document.paths[path].get.responses[200].content);
  expect(['/v1/export', '/v1/stream', '/v1/report', '/metrics'].map(typesOf)).toEqual([
    ['text/csv', 'application/x-ndjson'],
    ['text/event-stream'],
    ['text/html'],
    ['text/plain'],
  ]);
  expect(document.paths['/v1/imports'].post.requestBody).toEqual({
    required: true,
    content: { 'application/octet-stream': { schema: { type: 'string', format: 'binary' } } },
  });
});
