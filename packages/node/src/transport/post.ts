import type { Destination } from '../config/destination.ts';
import type { Proxy } from '../config/proxy.ts';
import { endWhenTrusted, openerOf, refusedByProxy } from './agents.ts';

/** One request. */
export interface ExportRequest {
  to: Destination;
  body: Uint8Array;
  proxy?: Proxy;
  /** A limit beside the destination's own. */
  timeoutMs?: number;
}

/** How a request ended: with a status, or with the failure that kept it from having one. */
export type Reply =
  | { status: number; retryAfter?: string; contentType?: string; replacesById?: boolean; body: Uint8Array }
  | { failure: string; code?: string };

const REPLY_BYTES = 65_536;

/** Sends one request. It never rejects. */
export function post(request: ExportRequest): Promise<Reply> {
  return exchange(request).catch((error: NodeJS.ErrnoException) => ({
    failure: error.message || (error.code ?? 'request failed'),
    code: error.code,
  }));
}

async function exchange({ to, body, proxy, timeoutMs = Infinity }: ExportRequest): Promise<Reply> {
  const limitMs = Math.min(to.timeoutMs, timeoutMs);
  const headers = to.gzip ? { ...to.headers, 'content-encoding': 'gzip' } : to.headers;
  const open = await openerOf(new URL(to.url), proxy, limitMs);
  return new Promise<Reply>((resolve, reject) => {
    const request = open({ method: 'POST', headers, ...to.tls });
    request.on('proxyConnect', ({ statusCode }: { statusCode: number }) => {
      if (statusCode !== 200) reject(refusedByProxy(statusCode));
    });
    request.on('response', (response) => {
      if (response.statusCode === 407) reject(refusedByProxy(407));
      const chunks: Buffer[] = [];
      let size = 0;
      response.on('data', (chunk: Buffer) => {
        size += chunk.length;
        if (size > REPLY_BYTES) response.destroy();
        else chunks.push(chunk);
      });
      // The status is the answer, whether or not the body arrives whole.
      response.on('error', () => {});
      response.on('close', () => {
        const { 'retry-after': retryAfter, 'content-type': contentType } = response.headers;
        const replacesById = response.headers['tracefault-replaces'] === 'id';
        const body = Buffer.concat(chunks);
        resolve({ status: response.statusCode!, retryAfter, contentType, replacesById, body });
      });
    });
    const timer = setTimeout(() => request.destroy(new Error(`no answer within ${limitMs} ms`)), limitMs).unref();
    request.on('socket', (socket) => socket.unref());
    request.on('close', () => clearTimeout(timer));
    request.on('error', reject);
    endWhenTrusted(request, to.gzip ? process.getBuiltinModule('node:zlib').gzipSync(body, { level: 1 }) : body);
  });
}
