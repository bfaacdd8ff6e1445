import { randomUUID } from 'node:crypto';

/** The request that an error has failed. */
export interface Failed {
  traceId: string;
  spanId: string;
}

/** With the failed ones, they fill an exporter's default batch of 512 spans. */
export const HEALTHY_TRACES = 75;

/** 32 random hex digits. */
export const randomId = (): string => randomUUID().replaceAll('-', '');

const toAttributes = (values: Record<string, string | number>): unknown[] =>
  Object.entries(values).map(([key, value]) => ({
    key,
    value: typeof value === 'string' ? { stringValue: value } : { intValue: value },
  }));

const QUERY = { 'db.system.name': 'postgresql', 'db.namespace': 'shop', 'server.address': 'db', 'server.port': 5432 };

/** A request with two queries and a call, in the order in which they end. Every `@name` is a blank. */
const SPANS: { name: string; isServer?: true; values: Record<string, string | number> }[] = [
  {
    name: 'SELECT orders',
    values: { ...QUERY, 'db.query.text': 'select id, total, status from orders where id = $1 and tenant_id = $2' },
  },
  { name: 'UPDATE stock', values: { ...QUERY, 'db.query.text': 'update stock set left = left - $1 where sku = $2' } },
  {
    name: 'POST',
    values: {
      'http.request.method': 'POST',
      'url.full': 'http://pay/charges/@order',
      'http.response.status_code': 200,
    },
  },
  {
    name: 'GET /orders/:id',
    isServer: true,
    values: {
      'http.request.method': 'GET',
      'http.route': '/orders/:id',
      'url.path': '/orders/@order',
      'url.scheme': 'https',
      'http.response.status_code': '@status',
      'user_agent.original': 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0',
    },
  },
];

/** How many spans a trace has. */
export const TRACE_SPANS = SPANS.length;

// Split at the blanks once, so that making load takes little of the CPU that is being measured.
const TRACE = SPANS.map(({ name, isServer, values }, index) =>
  JSON.stringify({
    traceId: '@trace',
    spanId: isServer ? '@server' : `@child${index}`,
    parentSpanId: isServer ? undefined : '@server',
    name,
    kind: isServer ? 2 : 3,
    startTimeUnixNano: '@time',
    endTimeUnixNano: '@time',
    attributes: toAttributes(values),
  }),
)
  .join()
  .split(/@(trace|server|child|time|order|status)/);

function traceOf({ traceId, spanId }: Failed, status: number, time: number): string {
  const blanks: Record<string, string> = {
    trace: traceId,
    server: spanId,
    child: traceId.slice(-15),
    time: `${time}000000`,
    order: `${Math.floor(Math.random() * 1e6)}`,
    status: `${status}`,
  };
  return TRACE.map((part, index) => (index % 2 === 0 ? part : blanks[part])).join('');
}

/** An OTLP/JSON request with the spans of some failed requests, and of healthy ones. */
export function makeSpans(sender: string, failed: readonly Failed[], time: number): Buffer {
  const healthy = Array.from({ length: HEALTHY_TRACES }, () => ({ traceId: randomId(), spanId: randomId().slice(16) }));
  const traces = [
    ...failed.map((each) => traceOf(each, 500, time)),
    ...healthy.map((each) => traceOf(each, 200, time)),
  ];
  return Buffer.from(`{"resourceSpans":[{"resource":${sender},"scopeSpans":[{"spans":[${traces.join()}]}]}]}`);
}
