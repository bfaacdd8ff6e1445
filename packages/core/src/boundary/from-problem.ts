import { OBJECT } from '../config/options.ts';
import { Invalid } from '../define/built-in.ts';
import { pascalCase } from '../define/define.ts';
import type { Fault } from '../fault/fault.ts';
import { KINDS, isKind, kindOfStatus } from '../fault/kinds.ts';
import type { Context } from '../fault/state.ts';
import { type Collector, collect } from '../many/collect.ts';
import { type CallSite, keepingFrame } from '../stack/call-site.ts';
import { MOST_LAYERS } from '../value/limits.ts';
import { read, readText, safely } from '../value/read.ts';
import { assemble } from '../wrap/assemble.ts';
import { parseBounded } from './parse-bounded.ts';
import { fromPointer } from './pointer.ts';
import { statusTitle } from './status-titles.ts';

declare const URL: new (url: string, base?: string) => { href: string };

/**
 * The error that problem details describe, from JSON text, its bytes or a value. It is `instanceof` the definition that
 * made them, and has only the public context. Another service's `type` URI becomes its code. Throws an `Invalid` for
 * what is no problem document.
 */
export function fromProblem(json: unknown): Fault {
  const problem = parseBounded(json, 'problem');
  if (!isProblem(problem))
    throw new Invalid('the problem has none of the members type, status, kind, title and detail');
  return keepingFrame(reviveProblem(problem, fromProblem));
}

/** Whether a JSON object says anything that a problem document says. */
export function isProblem(json: object): boolean {
  return (
    !!(typeOf(json) ?? errorStatus(read(json, 'status')) ?? readText(json, 'title') ?? readText(json, 'detail')) ||
    isKind(read(json, 'kind'))
  );
}

/**
 * The URI that identifies a problem, unless it is `about:blank`. A bare word does not count: many APIs that know no
 * RFC 9457 have such a `type`, and it could pass for one of our codes.
 */
function typeOf(problem: object, base?: string): string | undefined {
  const type = readText(problem, 'type') ?? '';
  if (type.startsWith('/')) return safely(() => new URL(type, base).href) ?? type;
  return /^[a-z][a-z\d+.-]*:\S+$/i.test(type) && type !== 'about:blank' ? type : undefined;
}

function errorStatus(value: unknown): number | undefined {
  return Number.isInteger(value) && (value as number) >= 400 && (value as number) < 600 ? (value as number) : undefined;
}

/** The error for a parsed problem that came from the URL `base`. RFC 9457 has a member of the wrong type ignored. */
export function reviveProblem(problem: object, site?: CallSite, base?: string): Fault {
  const status = errorStatus(read(problem, 'status'));
  const named = read(problem, 'kind');
  const kind = isKind(named) ? named : kindOfStatus(status ?? 500);
  const ownMessage =
    readText(problem, 'detail') || readText(problem, 'title') || statusTitle(status ?? KINDS[kind].http);
  // Only a sender that names a kind has our codes, and means its detail to be passed on to clients.
  const code = (isKind(named) && readText(problem, 'code')) || undefined;
  const given = read(problem, 'context');
  const context = (code && OBJECT[0](given) ? given : {}) as Context;
  const type = typeOf(problem, base);
  const ancestors = code ? [read(problem, 'ancestors')].flat() : [type && kind];
  const instance = readText(problem, 'instance');
  const members = collected(read(problem, 'errors'));
  return assemble({
    name: pascalCase(code ?? kind),
    traits: {
      code: code ?? type ?? kind,
      ancestors: ancestors.filter((each) => typeof each === 'string'),
      kind,
      httpStatus: status === KINDS[kind].http ? undefined : status,
      publicMessage: code && ownMessage,
      publicContext: Object.keys(context),
      collected: members.length > 0 || undefined,
    },
    ownMessage,
    context: instance ? { instance, ...context } : context,
    members,
    site,
  });
}

function collected(errors: unknown): readonly unknown[] {
  const tree = collect('');
  for (const item of Array.isArray(errors) ? (errors as unknown[]) : []) {
    const path = fromPointer(readText(item, 'pointer') ?? '').slice(0, MOST_LAYERS);
    path.reduce((branch: Collector, step) => branch.child(step), tree).add(readText(item, 'detail'));
  }
  return tree.toError()?.errors ?? [];
}
