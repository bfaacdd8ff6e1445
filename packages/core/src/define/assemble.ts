import { kindOf } from '../inspect/decide.ts';
import { agreed } from '../inspect/deciding.ts';
import { readCode, show } from '../inspect/read.ts';
import { type CallSite, lendStack } from '../stack/call-site.ts';
import { fullDepth } from '../stack/capture.ts';
import { joinMessages } from '../wrap/wrap.ts';
import { NO_CONTEXT } from './arguments.ts';
import { type Blueprint, Fault } from './fault.ts';
import { type Context, STATE, type Traits } from './state.ts';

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
  // What has no kind of its own shows what the errors below it agree on.
  const below = traits.kind
    ? undefined
    : traits.wrap
      ? causes[0]
      : Object.assign(Object.create(Error.prototype) as Error, { errors: members });
  const blueprint: Blueprint = {
    [STATE]: { traits, context, ownMessage, quoting: members.length > 0, opaque, traced: depth !== 0 },
    ...(causes.length > 0 && { cause: causes[0] }),
    code: traits.kind ? traits.code : traits.wrap ? readCode(below) : agreed(below, (_, layer) => readCode(layer)),
    kind: traits.kind ?? kindOf(below),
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

/** The live message names the first members, so that any logger shows them. */
function withMembers(ownMessage: string, members: readonly unknown[]): string {
  if (members.length === 0) return ownMessage;
  const shown = members.slice(0, MEMBERS_IN_MESSAGE).map((member) => joinMessages('', member).slice(0, 1000));
  if (members.length > shown.length) shown.push(`${members.length - shown.length} more`);
  return joinMessages(ownMessage, shown.length > 1 ? `[${shown.join('; ')}]` : shown[0]);
}
