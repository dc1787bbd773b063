/** A TLS front for a loopback server, since Azure's SDKs send tokens and open WebSockets only over TLS. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import https from 'node:https';
import { type AddressInfo, connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { type Duplex, pipeline } from 'node:stream';
import tls from 'node:tls';
import type { Running } from '@undertone/core';
import { createWebSocketStream, WebSocketServer } from 'ws';

export interface Certificate {
  /** For NODE_EXTRA_CA_CERTS. */
  file: string;
  cert: Buffer;
  key: Buffer;
}

export interface TlsFront extends Running {
  /** Host and port. */
  address: string;
}

/** A self-signed certificate for localhost. Needs `openssl`. */
export function createCertificate(folder: string): Certificate {
  const [file, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const options = '-x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=localhost';
  execFileSync('openssl', ['req', ...options.split(' '), '-out', file, '-keyout', keyFile], {
    stdio: 'ignore',
  });
  return { file, cert: readFileSync(file), key: readFileSync(keyFile) };
}

export function startTlsFront(certificate: Certificate, port: number): Promise<TlsFront> {
  return listen(tls.createServer(certificate, (socket) => relay(socket, port)));
}

/** AMQP over WebSockets, at the path and with the subprotocol that Event Hubs has. */
export function startWebSocketFront(certificate: Certificate, port: number): Promise<TlsFront> {
  const server = https.createServer(certificate);
  new WebSocketServer({
    server,
    path: '/$servicebus/websocket',
    handleProtocols: (offered) => offered.has('AMQPWSB10') && 'AMQPWSB10',
  }).on('connection', (socket) => relay(createWebSocketStream(socket), port));
  return listen(server);
}

function relay(client: Duplex, port: number): void {
  pipeline(client, connect(port, '127.0.0.1'), client, () => undefined);
}

async function listen(server: tls.Server): Promise<TlsFront> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    address: `localhost:${(server.address() as AddressInfo).port}`,
    async stop() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}
