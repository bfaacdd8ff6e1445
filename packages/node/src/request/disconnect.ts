import type { IncomingMessage, ServerResponse } from 'node:http';
import { causeOf, read, readText } from '@tracefault/core/internal';

/** Whether a request's client is still there and, if not, whether its whole request had arrived. */
export type ClientState = 'waiting' | 'left' | 'left mid-upload';

const PEER_CLOSED = /^(ECONNRESET|ECONNABORTED|EPIPE)$/;
const HTTP2_INTERNAL_ERROR = 2;

/** What has become of the client. A connection that the server has destroyed itself is not one that the client left. */
export function clientState(request: IncomingMessage, response: ServerResponse): ClientState {
  if (response.writableEnded || !hasPeerClosed(request, response)) return 'waiting';
  return request.complete ? 'left' : 'left mid-upload';
}

function hasPeerClosed(request: IncomingMessage, response: ServerResponse): boolean {
  if (request.httpVersionMajor === 2) {
    const stream = read(request, 'stream');
    return read(stream, 'closed') === true && read(stream, 'rstCode') !== HTTP2_INTERNAL_ERROR;
  }
  // `pipeline` destroys the response, and so the socket, with its source's error, which can be a reset too.
  if (response.errored) return false;
  const socket = response.socket ?? request.socket;
  return read(socket, 'readableEnded') === true || PEER_CLOSED.test(readText(read(socket, 'errored'), 'code') ?? '');
}

/** What the name, code or message of an error says when its work was called off, or its stream has gone. */
const INTERRUPTED =
  /abort|cancel|premature|disconnect|hang up|ECONNRESET|EPIPE|ERR_(HTTP2_\w*)?STREAM|(stream|connection|socket|controller|request|client)\b.{0,16}\b(closed|destroyed|gone|left|went away)/i;
const MOST_CAUSES = 8;

/** Whether an error follows from the client's leaving. Any other is still a failure, although nobody waits for it. */
export function followsFromLeaving(error: unknown, client: ClientState): boolean {
  // Each parser has words of its own for half a body.
  if (client !== 'left') return client === 'left mid-upload';
  let layer = error;
  for (let depth = 0; depth < MOST_CAUSES && layer !== undefined; depth++) {
    if (readText(layer, 'name') === 'TimeoutError') return false;
    const words = typeof layer === 'string' ? [layer] : ['name', 'code', 'message'].map((key) => readText(layer, key));
    if (INTERRUPTED.test(words.join(' '))) return true;
    [layer] = causeOf(layer);
  }
  return false;
}
