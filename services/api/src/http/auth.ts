import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';
import type { Settings } from '@undertone/core';
import type { FastifyRequest, onRequestHookHandler } from 'fastify';
import { Problem } from './problem.js';

const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
  "font-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

const HEADERS = {
  'content-security-policy': POLICY,
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cross-origin-resource-policy': 'same-origin',
};

/** With a key, allows requests that carry it. Without one, allows all but those of a foreign web page. */
export function authHook(api: Settings['api']): onRequestHookHandler {
  const { key, allowedHosts } = api;
  const allowed = allowedHosts.map((host) => hostnameOf(`http://${host}`));
  return (request, reply, done) => {
    reply.headers(HEADERS);
    // The check uses the matched route, so that no other spelling of a path can bypass it.
    const path = request.routeOptions.url ?? request.url;
    const holdsData = /^\/(v1|metrics)\b/.test(path);
    if (holdsData) reply.header('cache-control', 'no-store');
    if (key !== undefined) return done(holdsData ? checkKey(request, api) : undefined);
    done(['/healthz', '/readyz'].includes(path) ? undefined : checkHostAndOrigin(request, allowed));
  };
}

export function hasReadKey(request: FastifyRequest, { readKey }: Settings['api']): boolean {
  return carries(request, readKey);
}

function carries(request: FastifyRequest, key: string | undefined): boolean {
  const given = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1] ?? '';
  return key !== undefined && timingSafeEqual(digest(given), digest(key));
}

function checkKey(request: FastifyRequest, api: Settings['api']): Problem | undefined {
  if (carries(request, api.key)) return undefined;
  if (hasReadKey(request, api)) {
    if (['GET', 'HEAD'].includes(request.method)) return undefined;
    return new Problem(403, 'This key may only read; send the API_KEY to change something');
  }
  return new Problem(401, 'Send the API_KEY in the header "Authorization: Bearer KEY"');
}

function checkHostAndOrigin(
  { headers: { host = '', origin } }: FastifyRequest,
  allowed: string[],
): Problem | undefined {
  // A foreign page can point its own domain name at this machine, but then the Host header shows that name.
  const name = hostnameOf(`http://${host}`);
  const local =
    isIP(name.replace(/^\[|\]$/g, '')) !== 0 || /^[^.]+$|\.localhost$|^host\.docker\.internal$/.test(name);
  if (!local && !allowed.includes(name)) {
    return new Problem(403, 'This host name is not known here; add it to ALLOWED_HOSTS, or set API_KEY');
  }
  const sameOrigin = origin === undefined || origin.replace(/^https?:\/\//, '') === host.toLowerCase();
  if (!sameOrigin && !allowed.includes(hostnameOf(origin))) {
    return new Problem(
      403,
      "Pages of other origins may not call this API. If this is its own page behind a proxy, have the proxy pass the Host header on, or add the page's host to ALLOWED_HOSTS",
    );
  }
  return undefined;
}

function hostnameOf(url: string): string {
  return URL.canParse(url) ? new URL(url).hostname : 'invalid.invalid';
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
