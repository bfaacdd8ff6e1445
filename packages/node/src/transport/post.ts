import http from 'node:http';
import https from 'node:https';
import { gzipSync } from 'node:zlib';
import type { Destination } from '../config/destination.ts';

/** One request. */
export interface ExportRequest {
  to: Destination;
  body: Uint8Array;
}

/** How a request ended: with a status, or with the failure that kept it from having one. */
export type Reply =
  { status: number; retryAfter?: string; contentType?: string; body: Uint8Array } | { failure: string; code?: string };

const REPLY_BYTES = 65_536;

/** Sends one request. It never rejects. */
export function post({ to, body }: ExportRequest): Promise<Reply> {
  return new Promise<Reply>((resolve, reject) => {
    const headers = to.gzip ? { ...to.headers, 'content-encoding': 'gzip' } : to.headers;
    const options = { method: 'POST', headers, ...to.tls };
    const request = (to.url.startsWith('https:') ? https : http).request(to.url, options, (response) => {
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
        resolve({ status: response.statusCode!, retryAfter, contentType, body: new Uint8Array(Buffer.concat(chunks)) });
      });
    });
    const timer = setTimeout(
      () => request.destroy(new Error(`no answer within ${to.timeoutMs} ms`)),
      to.timeoutMs,
    ).unref();
    request.on('socket', (socket) => socket.unref());
    request.on('close', () => clearTimeout(timer));
    request.on('error', reject);
    request.end(to.gzip ? gzipSync(body, { level: 1 }) : body);
  }).catch((error: NodeJS.ErrnoException) => ({
    failure: error.message || (error.code ?? 'request failed'),
    code: error.code,
  }));
}
