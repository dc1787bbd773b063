import type { Agent } from 'node:http';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';

export interface ProxySettings {
  http: string | undefined;
  https: string | undefined;
  /** Hosts that are reached directly, with their subdomains. */
  bypass: string[];
}

/** As in Azure's client, either case counts, and one variable serves both schemes if the other is not set. */
export function proxySettings(variables: Record<string, string | undefined>): ProxySettings {
  const read = (name: string): string => (variables[name] || variables[name.toLowerCase()] || '').trim();
  const [http, https, all] = ['HTTP_PROXY', 'HTTPS_PROXY', 'ALL_PROXY']
    .map(read)
    .map((url) => (url.includes('://') ? url : `http://${url}`))
    .map((url) => (/^https?:/i.test(url) && URL.canParse(url) ? url : undefined));
  const bypass = read('NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/);
  return {
    http: http ?? all ?? https,
    https: https ?? all ?? http,
    bypass: bypass.map((host) => host.replace(/^\*?\./, '')).filter(Boolean),
  };
}

/** The agent that takes an HTTP or WebSocket request through the proxy. Undefined if it goes directly. */
export function proxyAgent(url: URL, { http, https, bypass }: ProxySettings): Agent | undefined {
  const secure = ['https:', 'wss:'].includes(url.protocol);
  const proxy = secure ? https : http;
  const names = [url.hostname.replace(/^\[|\]$/g, ''), url.hostname, url.host];
  const direct = bypass.some((host) => host === '*' || names.some((name) => `.${name}`.endsWith(`.${host}`)));
  if (proxy === undefined || direct) return undefined;
  const agent = url.protocol === 'http:' ? new HttpProxyAgent(proxy) : new HttpsProxyAgent(proxy);
  agent.protocol = secure ? 'https:' : 'http:';
  return agent;
}
