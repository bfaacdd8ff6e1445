import { createHash } from 'node:crypto';
import { makeSpans, randomId, type Failed } from './spans.ts';

/** Errors in one request. */
export const BATCH = 50;

/** How many issues the errors make. */
export const ISSUES = 200;
const WEEK = 7 * 24 * 3_600_000;
const WORDS = `const await return order cart price total user items payment gateway retry result throw new if for map
  request response session account invoice stock amount currency config client query transaction = => ( ) { } . , ;`.split(
  /\s+/,
);

/** Text that is the same for one seed, and compresses about as well as source code. */
export function sourceLine(seed: string): string {
  const bytes = createHash('sha256').update(seed).digest().subarray(0, 9);
  return `    ${[...bytes].map((byte) => WORDS[byte % WORDS.length]).join(' ')}`;
}

function reportOf(issue: number): unknown {
  const lines = (seed: string): string[] => [0, 1, 2].map((line) => sourceLine(`${seed} ${line}`));
  const frame = (seed: string, depth: number): unknown => ({
    function: `Service${issue}.step${depth}`,
    file: `src/services/service-${issue}/step-${depth}.ts`,
    line: 10 + depth * 7,
    column: 5 + depth,
    inApp: true,
    ...(depth < 4 && { source: { before: lines(`${seed} before`), line: sourceLine(seed), after: lines(seed) } }),
  });
  return {
    v: 1,
    fingerprint: `issue-${issue}`,
    grouping: { version: 2, source: 'unmapped', parts: [] },
    layers: [0, 1, 2].map((layer) => ({
      ...(layer > 0 && { parent: layer - 1, relation: 'cause' }),
      type: `Failure${issue}`,
      message: `step ${layer} failed for user @user`,
      context: layer === 0 ? { userId: '@user', requestId: '@id', region: `region-${issue % 4}` } : { attempt: layer },
      frames: Array.from({ length: 10 }, (_, depth) => frame(`${issue} ${layer} ${depth}`, depth)),
    })),
    breadcrumbs: Array.from({ length: 8 }, (_, n) => ({
      time: 1_700_000_000_000 + n,
      message: sourceLine(`${issue} ${n}`),
    })),
  };
}

/** Texts as OTLP's attributes. */
export const attributes = (values: Record<string, string>): unknown[] =>
  Object.entries(values).map(([key, stringValue]) => ({ key, value: { stringValue } }));

const REPORTS = Array.from({ length: ISSUES }, (_, issue) => JSON.stringify(reportOf(issue)));

/** The size of a report. */
export const REPORT_BYTES = REPORTS[0]!.length;

// Split at the blanks once, so that making load takes little of the CPU that is being measured.
const RECORDS = REPORTS.map((report, issue) =>
  JSON.stringify({
    eventName: 'exception',
    severityNumber: 17,
    timeUnixNano: '@time',
    traceId: '@id',
    spanId: '@span',
    attributes: attributes({
      'exception.type': `Failure${issue}`,
      'exception.message': 'step 0 failed for user @user',
      'tracefault.id': '@id',
      'tracefault.report': report,
    }),
  })
    .split(/@(id|span|user|time)/)
    .map((part, index) => (index % 2 === 0 ? Buffer.from(part) : part)),
);

function record(time: number, _release: number, { traceId: id, spanId: span }: Failed): Buffer[] {
  const user = `u${Math.floor(Math.random() * 50_000)}`;
  const blanks: Record<string, string> = { id, span, user, time: `${time}000000` };
  // A few issues have most of the events.
  const parts = RECORDS[Math.floor(Math.random() ** 4 * ISSUES)]!;
  return parts.map((part) => (typeof part === 'string' ? Buffer.from(blanks[part]!) : part));
}

/** Makes a log record for a time, a release's number and a request. */
export type MakeRecord = (time: number, release: number, request: Failed) => Buffer[];

/** What a service sends, as OTLP/JSON: new errors, and then the spans that have ended meanwhile. */
export interface Traffic {
  logs: Buffer;
  traces: () => Buffer;
}

/** As `progress` goes from 0 to 1, the errors' time goes through the past week. */
export function makeTraffic(progress: number, makeRecord: MakeRecord = record, errors: number = BATCH): Traffic {
  const release = Math.floor(progress * 10);
  const time = Math.floor(Date.now() - WEEK * (1 - progress));
  const sender = JSON.stringify({
    attributes: attributes({
      'service.name': 'shop',
      'service.version': `1.${release}.0`,
      'deployment.environment.name': Math.random() < 0.8 ? 'production' : 'staging',
      'host.name': `web-${Math.floor(Math.random() * 4)}`,
    }),
  });
  const failed = Array.from({ length: errors }, () => ({ traceId: randomId(), spanId: randomId().slice(16) }));
  const logs = Buffer.concat([
    Buffer.from(`{"resourceLogs":[{"resource":${sender},"scopeLogs":[{"logRecords":[`),
    ...failed.flatMap((request, n) => [Buffer.from(n > 0 ? ',' : ''), ...makeRecord(time, release, request)]),
    Buffer.from(']}]}]}'),
  ]);
  return { logs, traces: () => makeSpans(sender, failed, time) };
}
