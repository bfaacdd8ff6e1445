// Errors that differ as an app's do. An issue is reached by several call paths, each release moves its lines, one stack
// in sixteen is like no other, and every message, context and breadcrumb has values of its own.
import { randomUUID } from 'node:crypto';
import { ISSUES, attributes, sourceLine } from '../dashboard/requests.ts';

const PATHS = 16;
const below = (limit: number): number => Math.floor(Math.random() * limit);
const hex = (): string => randomUUID().replaceAll('-', '');

function frameOf(issue: number, layer: number, path: number, release: number, depth: number): unknown {
  // The innermost frames are the bug's, and the outer ones its callers'.
  const seed = depth < 3 ? `${issue}-${layer}-${depth}` : `${issue % 20}-${path}-${depth}`;
  const lines = (side: string): string[] => [0, 1, 2].map((line) => sourceLine(`${seed} ${side} ${line}`));
  return {
    function: `Service${seed}.run`,
    file: `src/services/service-${seed}.ts`,
    line: path === 0 && depth === 5 ? '@line' : 10 + depth * 7 + release * ((issue + depth) % 3),
    column: 5 + depth,
    inApp: true,
    ...(depth < 4 && { source: { before: lines('before'), line: sourceLine(seed), after: lines('after') } }),
  };
}

/** A log record, split so that every other part names a blank. */
function templateOf(issue: number, path: number, release: number): (Buffer | string)[] {
  const messages = [
    'step 0 failed for user @user',
    `order @number: ${sourceLine(`${issue}`).trim()}`,
    'row @hex timed out after @number ms',
  ];
  const contexts = [
    { userId: '@user', requestId: '@id', region: `region-${issue % 4}` },
    { amount: '@number' },
    { attempt: path % 3 },
  ];
  const report = {
    v: 1,
    fingerprint: `issue-${issue}`,
    grouping: { version: 2, source: 'unmapped', parts: [] },
    layers: messages.map((message, layer) => ({
      ...(layer > 0 && { parent: layer - 1, relation: 'cause' }),
      type: `Failure${issue}`,
      message,
      context: contexts[layer],
      frames: Array.from({ length: 6 + ((path + layer) % 9) }, (_, depth) =>
        frameOf(issue, layer, path, release, depth),
      ),
    })),
    breadcrumbs: Array.from({ length: 4 + (path % 9) }, (_, n) => ({
      time: '@moment',
      message: `${sourceLine(`${path} ${n}`).trim()} ${n % 4 === 0 ? '@hex' : '@number'}`,
    })),
  };
  const values = {
    'exception.type': `Failure${issue}`,
    'exception.message': messages.join(': '),
    'tracefault.id': '@id',
    'tracefault.report': JSON.stringify(report).replace(/"(@line|@moment)"/g, '$1'),
  };
  return JSON.stringify({
    eventName: 'exception',
    severityNumber: 17,
    timeUnixNano: '@time',
    traceId: '@trace',
    attributes: attributes(values),
  })
    .split(/@(id|trace|user|time|line|moment|number|hex)/)
    .map((part, index) => (index % 2 === 0 ? Buffer.from(part) : part));
}

const templates = new Map<number, { release: number; parts: (Buffer | string)[] }>();

/** A log record of a new error. A few issues have most of them. */
export function makeVariedRecord(time: number, release: number): Buffer[] {
  const [issue, path] = [Math.floor(Math.random() ** 4 * ISSUES), below(PATHS)];
  const key = issue * PATHS + path;
  if (templates.get(key)?.release !== release) templates.set(key, { release, parts: templateOf(issue, path, release) });
  const [id, user] = [hex(), `u${below(50_000)}`];
  const blanks: Record<string, () => unknown> = {
    id: () => id,
    user: () => user,
    trace: hex,
    hex,
    time: () => `${time - below(1000)}000000`,
    moment: () => time - below(60_000),
    line: () => 1 + below(1_000_000),
    number: () => below(100_000),
  };
  return templates
    .get(key)!
    .parts.map((part) => (typeof part === 'string' ? Buffer.from(String(blanks[part]!())) : part));
}
