import { isUtf8 } from 'node:buffer';
import { parameters } from '@undertone/contract';
import { describeError, parseJson } from '@undertone/core';
import Fastify, { type FastifyRequest } from 'fastify';
import { validatorCompiler, type ZodTypeProvider } from 'fastify-type-provider-zod';
import type { ApiContext, App } from './context.js';
import { authHook } from './http/auth.js';
import { onClientError } from './http/client-error.js';
import { limitDownloads } from './http/downloads.js';
import { servePages } from './http/pages.js';
import { errorHandler, Problem } from './http/problem.js';
import { serveReference } from './http/reference.js';
import { accessRoutes } from './routes/access.js';
import { alertRoutes } from './routes/alerts.js';
import { changeRoutes } from './routes/changes.js';
import { exportRoutes } from './routes/export.js';
import { failureRoutes } from './routes/failures.js';
import { FORM, importRoutes } from './routes/imports.js';
import { metricsRoutes } from './routes/metrics.js';
import { moodRoutes } from './routes/mood.js';
import { postRoutes } from './routes/posts.js';
import { rescoreRoutes } from './routes/rescore.js';
import { sourceRoutes } from './routes/sources.js';
import { statusRoutes } from './routes/status.js';
import { streamRoutes } from './routes/stream.js';
import { themeRoutes } from './routes/themes.js';
import { topicRoutes } from './routes/topics.js';

const BODY_MEGABYTES = 16;

export async function buildApp(context: ApiContext): Promise<App> {
  const onError = errorHandler(context, BODY_MEGABYTES);
  const app = Fastify({
    bodyLimit: BODY_MEGABYTES * 2 ** 20,
    // A silent connection is closed. A whole request has no limit, since an import can take an hour.
    connectionTimeout: 120_000,
    routerOptions: { maxParamLength: 8192 },
    return503OnClosing: false,
    frameworkErrors: onError,
    clientErrorHandler: onClientError,
  }).withTypeProvider<ZodTypeProvider>();

  app.setValidatorCompiler(validatorCompiler);
  // Reply schemas give types and OpenAPI; checking each reply against them again would only cost time.
  app.setSerializerCompiler(() => JSON.stringify);
  app.setErrorHandler(onError);
  app.setNotFoundHandler(({ method, url }) => {
    const [path = ''] = url.split('?');
    const advice = /^\/v1\/posts(\/[^/]*){3}/.test(path)
      ? 'write each / in an id as %2F, and let any proxy pass the path on without decoding it'
      : '/docs lists them';
    throw new Problem(404, `There is no route ${method} ${path}; ${advice}`);
  });
  // A body is read as JSON whatever its content type, since `curl -d` labels JSON as a form.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_: FastifyRequest, body: Buffer) =>
    Promise.resolve(body).then(readJson),
  );
  // Fastify would refuse a label such as `json` or `csv` before any parser sees the body.
  app.addHook('onRequest', ({ headers }, _reply, done) => {
    if (!headers['content-type']?.startsWith(FORM)) delete headers['content-type'];
    done();
  });
  app.addHook('onRequest', authHook(context.settings.api));
  app.addHook('onSend', limitDownloads());
  app.addHook('onRoute', (route) => {
    if (route.url.startsWith('/v1/')) route.schema = { querystring: parameters({}), ...route.schema };
  });

  await serveReference(app);
  for (const routes of [
    postRoutes,
    importRoutes,
    moodRoutes,
    themeRoutes,
    changeRoutes,
    streamRoutes,
    exportRoutes,
    topicRoutes,
    sourceRoutes,
    alertRoutes,
    failureRoutes,
    rescoreRoutes,
    statusRoutes,
    accessRoutes,
    metricsRoutes,
  ]) {
    routes(app, context);
  }
  await servePages(app);
  return app;
}

function readJson(body: Buffer): unknown {
  if (body.length === 0) return undefined;
  if (!isUtf8(body))
    throw new Problem(400, 'The body must be JSON in UTF-8; /v1/imports takes other encodings');
  try {
    return parseJson(body.toString().replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new Problem(400, `The body is not valid JSON: ${describeError(error)}`);
  }
}
