import type { Socket } from 'node:net';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { describeError } from './errors.js';
import { withTimeout } from './loops.js';

const TUNNEL_MS = 8000;

/** The proxy did not open a connection, so the request never reached the service. */
export class ProxyError extends Error {
  readonly code = 'PROXY_FAILED';
}

type Connect = HttpsProxyAgent<string>['connect'];

/**
 * Connects through a proxy's CONNECT. By itself, the library waits for a silent proxy for ever, even
 * after the request is aborted, and passes a proxy's refusal off as the service's own answer.
 */
export class TunnelAgent extends HttpsProxyAgent<string> {
  tunnelMs = TUNNEL_MS;

  override async connect(...[request, options]: Parameters<Connect>): Promise<Socket> {
    let status = 0;
    request.once('proxyConnect', ({ statusCode }: { statusCode: number }) => (status = statusCode));
    try {
      const socket = await withTimeout(this.tunnelMs, 'it', (signal) =>
        new HttpsProxyAgent(this.proxy, { signal }).connect(request, options),
      );
      if (status === 200) return socket;
      throw new Error(status === 407 ? '407, it wants a valid user and password' : `it answered ${status}`);
    } catch (error) {
      throw new ProxyError(
        `The proxy ${this.proxy.host} opened no connection: ${describeError(error)}; check HTTPS_PROXY and NO_PROXY`,
      );
    }
  }
}
