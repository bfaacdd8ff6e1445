import { NO_CONTEXT } from '../fault/arguments.ts';
import { type Blueprint, Fault } from '../fault/fault.ts';
import { type Context, STATE, type Traits } from '../fault/state.ts';
import { agreed, kindOf } from '../inspect/decide.ts';
import { type CallSite, lendStack } from '../stack/call-site.ts';
import { fullDepth } from '../stack/capture.ts';
import { readCode, show } from '../value/read.ts';
import { joinMessages } from './wrap.ts';

/** The parts of a fault that has no class of its own: an aggregate, a collected tree, or one from another process. */
export interface Parts {
  name: string;
  traits: Traits;
  ownMessage: string;
  context?: Context;
  opaque?: boolean;
  /** None or one: `undefined` can be a cause. */
  causes?: readonly unknown[];
  members?: readonly unknown[];
  /** Without one, it takes no stack. */
  site?: CallSite;
}

const MEMBERS_IN_MESSAGE = 10;

/** Puts a fault together. */
export function assemble({
  name,
  traits,
  ownMessage,
  context = NO_CONTEXT,
  opaque,
  causes = [],
  members = [],
  site,
}: Parts): Fault {
  ownMessage = show(ownMessage);
  const depth = site ? fullDepth() : 0;
  const isKept = typeof site === 'object';
  const blueprint: Blueprint = {
    [STATE]: { traits, context, ownMessage, quoting: members.length > 0, opaque, traced: depth !== 0 },
    ...(causes.length > 0 && { cause: causes[0] }),
    ...codeAndKind(traits, causes[0], members),
    stackStart: isKept ? undefined : site,
    depth: isKept ? 0 : depth,
  };
  const fault = new Fault(
    traits.wrap ? joinMessages(ownMessage, causes[0]) : withMembers(ownMessage, members),
    blueprint,
  );
  if (name !== 'Fault') fault.name = name;
  if (members.length > 0)
    Object.defineProperty(fault, 'errors', { value: Object.freeze([...members]), configurable: true });
  if (isKept && depth !== 0) lendStack(fault, site, depth);
  return fault;
}

/** What has no kind of its own shows what the errors below it agree on. */
function codeAndKind(traits: Traits, cause: unknown, members: readonly unknown[]): Pick<Blueprint, 'code' | 'kind'> {
  if (traits.kind) return { code: traits.code, kind: traits.kind };
  if (traits.wrap) return { code: readCode(cause), kind: kindOf(cause) };
  const all = Object.assign(Object.create(Error.prototype) as Error, { errors: members });
  return { code: agreed(all, (_, layer) => readCode(layer)), kind: kindOf(all) };
}

/** The live message names the first members, so that any logger shows them. */
function withMembers(ownMessage: string, members: readonly unknown[]): string {
  if (members.length === 0) return ownMessage;
  const shown = members.slice(0, MEMBERS_IN_MESSAGE).map((member) => joinMessages('', member).slice(0, 1000));
  if (members.length > shown.length) shown.push(`${members.length - shown.length} more`);
  return joinMessages(ownMessage, shown.length > 1 ? `[${shown.join('; ')}]` : shown[0]);
}
