import { maxHeaderSize, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { ConnectionError } from 'fastify';
import { documentOf, Problem } from './problem.js';

/** Answers what Node cannot read as HTTP. There is no request then, so the reply is written by hand. */
export function onClientError(error: ConnectionError, socket: Socket): void {
  if (socket.writable) {
    const problem = problemOf(error);
    const body = documentOf(problem);
    socket.write(
      `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}\r\n` +
        'Content-Type: application/problem+json; charset=utf-8\r\n' +
        `Content-Length: ${Buffer.byteLength(body)}\r\nConnection: close\r\n\r\n${body}`,
    );
  }
  socket.destroy();
}

function problemOf({ code, message }: ConnectionError): Problem {
  switch (code) {
    // A space ends the URL, so the parser takes what follows it for the protocol's name.
    case 'HPE_INVALID_CONSTANT':
    case 'HPE_INVALID_URL':
      return new Problem(
        400,
        'The URL is not valid. Percent-encode spaces and characters outside ASCII, as curl -G --data-urlencode "q=TEXT" does',
      );
    case 'HPE_HEADER_OVERFLOW':
      return new Problem(
        431,
        `The URL and headers are larger than ${maxHeaderSize / 1024} KB; shorten them, or clear this host's cookies`,
      );
    case 'ERR_HTTP_REQUEST_TIMEOUT':
      return new Problem(408, 'The headers took too long to arrive; send the request again');
    default:
      return new Problem(400, `The request is not valid HTTP (${message}); check its method and headers`);
  }
}
