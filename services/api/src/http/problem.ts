import { STATUS_CODES } from 'node:http';
import {
  describeError,
  diskExhaustedMessage,
  errorCode,
  isDiskFullError,
  isExhausted,
  measureDisk,
} from '@undertone/core';
import { HubError } from '@undertone/hub';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import type { ApiContext } from '../context.js';
import { pingPostgres, PostgresBusyError } from '../postgres-health.js';

/** An RFC 9457 problem. The message is its `detail`, and says what to change. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    detail: string,
    /** Further members of the document. */
    readonly extensions: object = {},
  ) {
    super(detail);
  }
}

const QUERY_CANCELLED = '57014';
// Postgres's classes for a lost connection, a refused login, a missing database, lack of resources and
// shutdown; a server that is read-only; the system's socket errors.
const DATABASE_AWAY_CODE = /^(08|28|3D|53|57|25006|E(?!RR_)[A-Z_]+$)/;
// The driver's own errors have no code.
const DATABASE_AWAY_MESSAGE =
  /Connection terminated|connection error|timeout exceeded when trying to connect/;

export function errorHandler(
  { log, settings, statusDb, lookAtStorage }: ApiContext,
  bodyMegabytes: number,
): (error: FastifyError, request: FastifyRequest, reply: FastifyReply) => void {
  function answer(error: FastifyError | Problem, request: FastifyRequest, reply: FastifyReply): void {
    const problem =
      error instanceof Problem
        ? error
        : (diskProblem(error, settings.databaseDir) ?? toProblem(error, bodyMegabytes));
    const { status } = problem;
    if (status === 500) log.error({ err: error, route: request.routeOptions.url }, 'A request failed');
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (status === 429 || status === 503) reply.header('retry-after', '2');
    reply.removeHeader('content-disposition');
    void reply.code(status).type('application/problem+json').send(documentOf(problem));
  }

  return (error, request, reply) => {
    if (!(error instanceof HubError && settings.hub.local)) return answer(error, request, reply);
    // The local hub keeps its events in Postgres. If Postgres is down or takes no writes, say so instead.
    void pingPostgres(statusDb)
      .then(lookAtStorage)
      .then(
        (storage) =>
          answer(storage?.refusesWrites ? new Problem(503, storage.message) : error, request, reply),
        (cause: FastifyError) => answer(cause, request, reply),
      );
  };
}

export function documentOf({ status, message: detail, extensions }: Problem): string {
  return JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status], status, detail, ...extensions });
}

/** A full disk makes the hub and Postgres fail in many ways, so the reply names the disk as the cause. */
function diskProblem(error: FastifyError, folder: string | undefined): Problem | undefined {
  const fromPostgres = isDatabaseAway(error);
  if (!fromPostgres && !(error instanceof HubError)) return undefined;
  const exhausted = isExhausted(measureDisk(folder)) || (fromPostgres && isDiskFullError(error));
  return exhausted ? new Problem(503, diskExhaustedMessage(folder)) : undefined;
}

function isDatabaseAway(error: FastifyError): boolean {
  return (
    error instanceof AggregateError ||
    DATABASE_AWAY_CODE.test(error.code ?? '') ||
    DATABASE_AWAY_MESSAGE.test(error.message)
  );
}

function toProblem(error: FastifyError, bodyMegabytes: number): Problem {
  if (error instanceof HubError || error instanceof PostgresBusyError) return new Problem(503, error.message);
  if (error.validation) return new Problem(400, describeInvalidRequest(error));
  if (error.code === 'FST_ERR_BAD_URL') {
    return new Problem(
      400,
      'The path cannot be decoded. Percent-encode it as UTF-8, and write % itself as %25',
    );
  }
  if (error.statusCode === 414) {
    return new Problem(414, 'A part of the path is too long; an id has at most 512 characters');
  }
  if (error.statusCode === 413) {
    return new Problem(
      413,
      `The body is larger than ${bodyMegabytes} MB; send fewer posts, or use /v1/imports`,
    );
  }
  if (error.statusCode !== undefined && error.statusCode < 500)
    return new Problem(error.statusCode, error.message);
  if (errorCode(error) === QUERY_CANCELLED) {
    return new Problem(503, 'The query took too long; narrow it with from, to or another filter');
  }
  if (isDatabaseAway(error)) {
    return new Problem(
      503,
      `Postgres is not available (${describeError(error)}). Check that it is running, and DATABASE_URL`,
    );
  }
  return new Problem(500, "Something went wrong; the API's log has the cause");
}

function describeInvalidRequest({ validation = [], validationContext }: FastifyError): string {
  const [{ instancePath = '', message = 'is not valid' } = {}] = validation;
  const path = instancePath
    .replace(/\/(\d+)(?=\/|$)/g, '[$1]')
    .replaceAll('/', '.')
    .replace(/^\.(?=[^.])|^\.$/, '');
  const lacksSubject = validationContext === 'body' && /^[a-z]/.test(message);
  if (path === '') return lacksSubject ? `The body ${message}` : message;
  return `${path} ${message}`;
}
