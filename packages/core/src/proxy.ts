import type { Agent } from 'node:http';
import { unescape } from 'node:querystring';
import { HttpProxyAgent } from 'http-proxy-agent';
import { registerSecret, UserError } from './errors.js';
import { TunnelAgent } from './proxy-tunnel.js';

const PROXY_VARIABLES = ['HTTP_PROXY', 'HTTPS_PROXY', 'ALL_PROXY'];

export interface ProxySettings {
  http: string | undefined;
  https: string | undefined;
  /** Hosts that are reached directly, with their subdomains. */
  bypass: string[];
}

/** As in Azure's client, either case counts, and one variable serves both schemes if the other is not set. */
export function proxySettings(variables: Record<string, string | undefined>): ProxySettings {
  const read = (name: string): string => (variables[name] || variables[name.toLowerCase()] || '').trim();
  const [http, https, all] = PROXY_VARIABLES.map((name) => proxyUrl(name, read(name)));
  const bypass = read('NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/);
  return {
    http: http ?? all ?? https,
    https: https ?? all ?? http,
    bypass: bypass.map((host) => host.replace(/^\*?\./, '')).filter(Boolean),
  };
}

/** Tidies the proxy variables, since Azure's SDKs read them directly and fail on some common forms. */
export function normalizeProxyVariables(variables: Record<string, string | undefined>): void {
  for (const name of PROXY_VARIABLES.flatMap((name) => [name, name.toLowerCase()])) {
    const url = proxyUrl(name, variables[name]?.trim() ?? '');
    if (url !== undefined) variables[name] = url;
  }
}

/** The scheme may be left out, and the password need not be escaped. Undefined for none, or for SOCKS. */
function proxyUrl(name: string, value: string): string | undefined {
  const [, scheme = 'http', login, address = ''] = /^(?:(\w+):\/\/)?(?:(.*)@)?(.*)$/s.exec(value)!;
  if (value === '' || !/^https?$/i.test(scheme)) return undefined;
  const url = URL.parse(`${scheme}://${address}`);
  if (url === null)
    throw new UserError(`${name} must be like http://host:3128 or http://user:password@host:3128`);
  const [user = '', ...rest] = login?.split(':') ?? [];
  const password = unescape(rest.join(':'));
  registerSecret(password);
  url.username = encodeURIComponent(unescape(user));
  url.password = encodeURIComponent(password);
  return url.href;
}

/** The agent that takes an HTTP or WebSocket request through the proxy. Undefined if it goes directly. */
export function proxyAgent(url: URL, { http, https, bypass }: ProxySettings): Agent | undefined {
  const secure = ['https:', 'wss:'].includes(url.protocol);
  const proxy = secure ? https : http;
  const names = [url.hostname.replace(/^\[|\]$/g, ''), url.hostname, url.host];
  const direct = bypass.some((host) => host === '*' || names.some((name) => `.${name}`.endsWith(`.${host}`)));
  if (proxy === undefined || direct) return undefined;
  const agent = url.protocol === 'http:' ? new HttpProxyAgent(proxy) : new TunnelAgent(proxy);
  agent.protocol = secure ? 'https:' : 'http:';
  return agent;
}
