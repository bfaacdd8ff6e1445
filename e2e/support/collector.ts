import { once } from 'node:events';
import { type IncomingHttpHeaders, type ServerResponse, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import type { JsonObject, Report } from '@tracefault/core';
import { onTestFinished } from 'vitest';
import { readAttributes, readValue } from '../../packages/dashboard/src/otlp/attributes.ts';
import { readId } from '../../packages/dashboard/src/otlp/fields.ts';
import { OTLP_JSON } from '../../packages/dashboard/src/otlp/json.ts';
import { PROTOBUF } from '../../packages/dashboard/src/otlp/protobuf.ts';

interface Item {
  traceId?: string;
  spanId?: string;
  attributes: JsonObject;
  resource: JsonObject;
}
export interface Log extends Item {
  eventName?: string;
  severityNumber?: number;
  body: unknown;
  report: Report;
}
export interface Span extends Item {
  name: string;
  parentSpanId?: string;
  durationMs: number;
  status: { code: number; message?: string };
  events: { name: string; attributes: JsonObject }[];
}
export interface Request {
  path: string;
  headers: IncomingHttpHeaders;
  time: number;
  body: Buffer;
}

/** Answers a request in its own way and returns `true`, or leaves it to be accepted. */
export type Behaviour = (request: Request, response: ServerResponse) => unknown;

/** An OTLP/HTTP receiver on loopback that keeps every record as it came, and misbehaves on demand. */
export async function startCollector(behaviour?: Behaviour, finished = onTestFinished) {
  const server = createServer(async (incoming, response) => {
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const request = { path: incoming.url!, headers: incoming.headers, time: Date.now(), body };
    response.setHeader('access-control-allow-origin', '*').setHeader('access-control-allow-headers', '*');
    response.setHeader('access-control-expose-headers', 'retry-after');
    if (incoming.method === 'OPTIONS') return void response.writeHead(204).end();
    collector.requests.push(request);
    if (await collector.behaviour?.(request, response)) return;
    keep(request);
    const isJson = request.headers['content-type']?.includes('json');
    response
      .writeHead(200, { 'content-type': isJson ? 'application/json' : 'application/x-protobuf' })
      .end(isJson ? '{}' : '');
  });

  function keep({ path, headers, body }: Request) {
    const signal = path.includes('traces') ? 'traces' : 'logs';
    const encoding = headers['content-type']?.includes('json') ? OTLP_JSON : PROTOBUF;
    // eslint-disable-next-line @typescript-eslint/no-explicit-any
    const message: any = encoding.decodeRequest(
      signal,
      headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body,
    );
    for (const group of message.resourceLogs ?? message.resourceSpans ?? []) {
      const resource = readAttributes(group.resource?.attributes);
      for (const scope of group.scopeLogs ?? group.scopeSpans ?? []) {
        for (const raw of scope.logRecords ?? scope.spans ?? []) {
          const attributes = readAttributes(raw.attributes);
          const item = { resource, attributes, traceId: readId(raw.traceId, 16), spanId: readId(raw.spanId, 8) };
          if (signal === 'logs') {
            const report = JSON.parse(String(attributes['tracefault.report'] ?? 'null'));
            collector.logs.push({
              ...item,
              eventName: raw.eventName,
              severityNumber: raw.severityNumber,
              body: readValue(raw.body),
              report,
            });
          } else {
            const events = (raw.events ?? []).map((event: Span['events'][0]) => ({
              name: event.name,
              attributes: readAttributes(event.attributes),
            }));
            const status = { code: raw.status?.code ?? 0, message: raw.status?.message || undefined };
            collector.spans.push({
              ...item,
              name: raw.name,
              parentSpanId: readId(raw.parentSpanId, 8),
              durationMs:
                Number(BigInt(String(raw.endTimeUnixNano ?? 0)) - BigInt(String(raw.startTimeUnixNano ?? 0))) / 1e6,
              status,
              events,
            });
          }
        }
      }
    }
  }

  const listen = (port: number) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(0);
  const { port } = server.address() as AddressInfo;
  const collector = {
    url: `http://127.0.0.1:${port}`,
    behaviour,
    requests: [] as Request[],
    logs: [] as Log[],
    spans: [] as Span[],
    /** The `exception.message` of every log record. */
    messages: () => collector.logs.map((log) => log.attributes['exception.message']),
    /** Refuses connections until `resume`. */
    async stop() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
    resume: () => listen(port),
  };
  finished(() => collector.stop());
  return collector;
}

export type Collector = Awaited<ReturnType<typeof startCollector>>;
