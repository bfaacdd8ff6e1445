// Sends a dashboard the week of `bugs.ts`, as SDKs would have, so that there is something to triage.
import { createHash } from 'node:crypto';
import { BUGS, RELEASES, type Bug, type Spell } from './bugs.ts';

const HOUR = 3_600_000;
const AGENTS = [
  'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/141.0.0.0 Safari/537.36',
  'Mozilla/5.0 (iPhone; CPU iPhone OS 18_6 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.6 Mobile/15E148 Safari/604.1',
];

/** One occurrence, as a log record and as the span of its request. */
export interface Occurrence {
  id: string;
  traceId: string;
  resource: object;
  log: object;
  span?: object;
}

const hex = (seed: string, length: number): string => createHash('sha256').update(seed).digest('hex').slice(0, length);
const nanos = (ms: number): string => `${Math.round(ms)}000000`;

function attributes(values: Record<string, string | number | undefined>): object[] {
  return Object.entries(values).flatMap(([key, value]) => {
    if (value === undefined) return [];
    return { key, value: typeof value === 'number' ? { intValue: value } : { stringValue: value } };
  });
}

function resourceOf({ service }: Bug, { environment = 'production' }: Spell, hoursAgo: number, n: number): object {
  const platform =
    service === 'web'
      ? { 'user_agent.original': AGENTS[n % 2] }
      : {
          'host.name': `${service}-${1 + (n % 3)}`,
          'os.type': 'linux',
          'process.runtime.name': 'nodejs',
          'process.runtime.version': '22.22.0',
        };
  const [release] = RELEASES.find(([, deployed]) => hoursAgo < deployed)!;
  return {
    attributes: attributes({
      'service.name': service,
      'service.version': release,
      'deployment.environment.name': environment,
      ...platform,
    }),
  };
}

/** Where an engine would point in an indented line: at its first call, or else at the field that it reads from an item. */
const columnIn = (source: string): number => 3 + source.search(/new |\w+\(|\]\./);

function reportOf(bug: Bug, userId: string | undefined, n: number): { layers: { message: string }[] } {
  const layers = bug.layers.map(({ type, message, code, at: [call, file, line], source }, index) => ({
    ...(index > 0 && { parent: index - 1 }),
    ...{ type, code, message: message.replace('{user}', userId ?? '').replace('{n}', `${4000 + n}`) },
    frames: [
      {
        function: call,
        file,
        line,
        column: columnIn(source),
        inApp: true,
        source: { before: [], line: `  ${source}`, after: [] },
      },
    ],
  }));
  return { v: 1, layers, context: userId && { userId, plan: n % 5 === 0 ? 'pro' : 'free' } } as {
    layers: typeof layers;
  };
}

/** The `n`th occurrence of a spell. The last one also stands for those that were only counted. */
export function occurrenceOf(bug: Bug, spell: Spell, n: number, now: number): Occurrence {
  const hoursAgo = spell.from - ((spell.from - spell.to) * n) / Math.max(1, spell.events - 1);
  const time = now - hoursAgo * HOUR;
  const seed = JSON.stringify([bug.layers, spell, n]);
  const [id, traceId, spanId] = [hex(`id ${seed}`, 32), hex(`trace ${seed}`, 32), hex(`span ${seed}`, 16)];
  const report = reportOf(bug, spell.users ? `u${1 + (n % spell.users)}` : undefined, n);
  const values = {
    'exception.type': bug.layers[0]!.type,
    'exception.message': report.layers.map(({ message }) => message).join(': '),
    'tracefault.id': id,
    'tracefault.count': n === spell.events - 1 && spell.counted ? 1 + spell.counted : undefined,
    'tracefault.report': JSON.stringify(report),
  };
  const log = { eventName: 'exception', severityNumber: 17, timeUnixNano: nanos(time), attributes: attributes(values) };
  const resource = resourceOf(bug, spell, hoursAgo, n);
  if (!bug.route) return { id, traceId, resource, log };

  const request = { 'http.request.method': 'GET', 'http.route': bug.route, 'http.response.status_code': 500 };
  const times = { startTimeUnixNano: nanos(time - 40), endTimeUnixNano: nanos(time + 2) };
  const span = {
    traceId,
    spanId,
    name: `GET ${bug.route}`,
    kind: 2,
    ...times,
    status: { code: 2 },
    attributes: attributes(request),
  };
  return { id, traceId, resource, log: { ...log, traceId, spanId }, span };
}

async function call(url: string, method: string, body?: object): Promise<unknown> {
  const response = await fetch(url, {
    method,
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${await response.text()}`);
  return response.json();
}

/** Sends occurrences over OTLP. */
export async function sendOccurrences(dashboard: string, occurrences: Occurrence[]): Promise<void> {
  const resourceSpans = occurrences.flatMap(({ resource, span }) =>
    span ? { resource, scopeSpans: [{ spans: [span] }] } : [],
  );
  const resourceLogs = occurrences.map(({ resource, log }) => ({ resource, scopeLogs: [{ logRecords: [log] }] }));
  await call(`${dashboard}/v1/traces`, 'POST', { resourceSpans });
  await call(`${dashboard}/v1/logs`, 'POST', { resourceLogs });
}

/** Sends the whole week, and does to its issues what a team has done. */
export async function sendHistory(dashboard: string, now = Date.now()): Promise<void> {
  const occurrences = BUGS.flatMap((bug) =>
    bug.spells.flatMap((spell) => Array.from({ length: spell.events }, (_, n) => occurrenceOf(bug, spell, n, now))),
  );
  await sendOccurrences(dashboard, occurrences);
  const { issues } = (await call(`${dashboard}/api/issues`, 'GET')) as { issues: { id: string; type: string }[] };
  for (const { layers, change } of BUGS) {
    const { id } = issues.find(({ type }) => type === layers[0]!.type)!;
    if (change) await call(`${dashboard}/api/issues/${id}`, 'PATCH', change);
  }
}
