import { FLAG, OBJECT, type OptionRule, TEXT, checkOptions, listOf } from '@tracefault/core/internal';
import { type Setting, entriesOf, refuse, unquote } from './setting.ts';
import type { Variables } from './variables.ts';

const FRAMEWORKS = ['express', 'fastify', 'graphql', 'h3', 'hapi', 'hono', 'koa', 'nest'] as const;
const OTHER_LIBRARIES = [
  ...(['bunyan', 'pino', 'winston', 'grpc', 'mcp', 'trpc', 'socketIo', 'ws'] as const),
  ...([
    'amqplib',
    'bull',
    'bullmq',
    'cron',
    'kafkajs',
    'ioredis',
    'mongodb',
    'mysql2',
    'pg',
    'postgres',
    'redis',
  ] as const),
];

/** The name of a built-in integration. */
export type Library = (typeof FRAMEWORKS | typeof OTHER_LIBRARIES)[number];

/** What the SDK watches by itself. Each part but `loggedErrors` is on unless it is set to `false`. */
export interface AutoOptions extends Partial<Record<Library, boolean>> {
  /** Incoming requests: their spans and their errors, and so all the frameworks too. */
  requests?: boolean;
  /** Calls through `fetch` and `node:http`: their spans, `traceparent` and breadcrumbs. */
  outgoing?: boolean;
  /** Console output, as breadcrumbs and as the error of a request that fails. */
  console?: boolean;
  /** Every `Error` that goes to `console.error`, as a handled one. It is off unless set to `true`, and needs `console`. */
  loggedErrors?: boolean;
  /** `span.recordException`, as a full report. */
  recordException?: boolean;
  /** The callbacks of known pools and queues, so that each runs with the context of the work that passed it in. */
  pools?: boolean;
  /** `Server-Timing` on the answer to a page's request that has failed, by which the page's error joins its trace. */
  serverTiming?: boolean;
  /** An event loop that is blocked for 3 s while a server listens or a job is under way. */
  hangs?: boolean;
  /** A process near its heap's limit or its container's. */
  memory?: boolean;
  /** The release and the environment, from the variables of CI and hosts. */
  release?: boolean;
}

/** One thing that can be watched. */
export type Part = keyof AutoOptions;

/** The origins, and patterns for whole URLs, whose calls carry the trace and its baggage on. `true`: none is listed, and all get the trace alone. */
export type Targets = readonly (string | RegExp)[] | true;

const PARTS: readonly Part[] = [
  'requests',
  'outgoing',
  'console',
  'loggedErrors',
  'recordException',
  'pools',
  'serverTiming',
  'hangs',
  'memory',
  'release',
  ...FRAMEWORKS,
  ...OTHER_LIBRARIES,
];

const TARGET: OptionRule = [
  (value) => value instanceof RegExp || (TEXT[0](value) && isTarget(value as string)),
  'an origin, a host or a RegExp',
];

/** The checks for the options that this file reads. */
export const AUTO_RULES: Record<'auto' | 'propagateTo', OptionRule> = {
  auto: [
    (value: unknown): boolean => FLAG[0](value) || OBJECT[0](value),
    'false, or an object such as { console: false }',
  ],
  propagateTo: [
    (value: unknown): boolean => value === false || listOf(TARGET)[0](value),
    `false or ${listOf(TARGET)[1]}`,
  ],
};

/** The parts that are on. An object in the option goes on top of the variable. */
export function resolveAuto(option: AutoOptions | boolean | undefined, variables: Variables): ReadonlySet<Part> {
  if (typeof option === 'object') {
    checkOptions('init({ auto })', option, Object.fromEntries(PARTS.map((part) => [part, FLAG])));
  }
  const layers = [option, variables.parse(['TRACEFAULT_AUTO'], parseAuto)];
  const isOn = (part: Part): boolean => {
    const said = layers.map((layer) => choiceIn(layer, part)).find((on) => on !== undefined);
    const needed = neededBy(part);
    return (said ?? part !== 'loggedErrors') && (!needed || isOn(needed));
  };
  return new Set(PARTS.filter(isOn));
}

function choiceIn(layer: AutoOptions | boolean | undefined, part: Part): boolean | undefined {
  if (typeof layer === 'object') return layer[part];
  // A plain `true` asks for the usual parts, and says nothing of the other.
  return layer && part === 'loggedErrors' ? undefined : layer;
}

function neededBy(part: Part): Part | undefined {
  if (part === 'loggedErrors') return 'console';
  return part === 'serverTiming' || (FRAMEWORKS as readonly Part[]).includes(part) ? 'requests' : undefined;
}

function parseAuto(given: Setting): AutoOptions | boolean {
  const whole = parseFlag(given.value);
  if (whole !== undefined) return whole;
  const entries = entriesOf(given).map((entry): [Part, boolean] => {
    const [name = '', value = ''] = entry.split('=');
    const part = PARTS.find((each) => each.toLowerCase() === name.trim().toLowerCase());
    const isOn = parseFlag(value);
    if (part && isOn !== undefined) return [part, isOn];
    return refuse(given, `must be true, false, or a list such as console=false of ${PARTS.join(', ')}`);
  });
  return Object.fromEntries(entries);
}

function parseFlag(text: string): boolean | undefined {
  if (/^(false|0|off|no)$/i.test(text.trim())) return false;
  return /^(true|1|on|yes)$/i.test(text.trim()) || undefined;
}

/** Where the trace goes on to. */
export function resolveTargets(
  option: readonly (string | RegExp)[] | false | undefined,
  variables: Variables,
): Targets {
  if (option !== undefined) return option || [];
  const given = variables.text('TRACEFAULT_PROPAGATE_TO');
  const whole = given ? parseFlag(given.value) : true;
  if (whole !== undefined) return whole || [];
  // A wrong entry is left out alone: ignoring the whole list would send the trace to everyone.
  const parse = (value: string): string =>
    isTarget(value) ? value : refuse({ name: `an entry of ${given!.name},`, value }, 'is neither an origin nor a host');
  return entriesOf(given).flatMap((entry) => variables.tolerate(() => parse(unquote(entry))) ?? []);
}

function isTarget(text: string): boolean {
  return /^(https?:\/\/)?([\p{L}\d._-]+|\[[\da-f:.]+\])(:\d+)?(\/\S*)?$/iu.test(text) && URL.canParse(withScheme(text));
}

function withScheme(target: string): string {
  return target.includes('://') ? target : `http://${target}`;
}

/** Makes the test of whether a URL is listed. An origin matches only itself, and a host without a port matches on every port. */
export function matchTargets(targets: Targets): (url: URL) => boolean {
  if (targets === true) return () => false;
  const tests = targets.map((target): ((url: URL) => boolean) => {
    if (target instanceof RegExp) return ({ href }) => href.search(target) >= 0;
    const { origin, hostname } = new URL(withScheme(target));
    if (target.includes('://')) return (url) => url.origin === origin;
    const port = /^[^/]*:(\d+)(\/|$)/.exec(target)?.[1];
    return (url) => url.hostname === hostname && (!port || Number(port) === portOf(url));
  });
  return (url) => tests.some((test) => test(url));
}

/** The port of an HTTP URL, also where it is the default. */
export function portOf({ port, protocol }: URL): number {
  return Number(port) || (protocol === 'https:' ? 443 : 80);
}
