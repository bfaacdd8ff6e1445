import { MOST_LAYERS, causeOf, isObject, safely, stateOf } from '@tracefault/core/internal';
import { currentTurn, later } from '../runtime/timers.ts';
import { carrier, scopes } from './active.ts';
import type { Occurrence, Sighting, Stamp } from './occurrence.ts';
import { type Memory, type Origin, type Scope, isWithin, memoryOf } from './scope.ts';

// Tells a failure on its way up from the same error thrown again.

/** The key of every primitive in a memory, so only the latest of them is remembered. */
const PRIMITIVE = {};

/**
 * The latest occurrences outside every scope that were only counted, for a second at most. Entries in a `WeakMap`
 * outlive minor collections, so there a storm of them would swell the heap.
 */
const counted: Occurrence[] = [];

/** The occurrence that a sighting continues, or a new one with this `stamp`. `around` holds the sighting's scopes. */
export function locate(error: unknown, sighting: Sighting, around: Scope[], stamp: Stamp): Occurrence {
  const { scope, span } = sighting;
  const chain = causeChain(error);
  const memory = memoryOf(scope ?? scopes.global);
  for (const layer of chain) {
    const known = memory.occurrences.get(keyOf(layer)) ?? counted.findLast((each) => each.error === layer);
    if (!known || !chain.includes(known.error)) continue;
    if (!isRepeat(known, layer, Object.is(layer, error), sighting) && isOnItsWayUp(known, layer, sighting, around))
      return known;
    break;
  }
  const origin = originOf(chain, memory);
  const isMadeWithin = origin?.scope && isWithin(origin.scope, scope);
  const home = isMadeWithin ? origin.scope : (scope ?? carrier().taskNotes?.('read'));
  return { id: stamp.id, time: stamp.time, severity: 'error', span: span ?? origin?.span, home, events: [] };
}

/** Keeps an occurrence where `locate` will find it at the error's next sighting. */
export function remember(occurrence: Occurrence, { scope, how }: Sighting, mostCounted = 2): void {
  const { error } = occurrence;
  if (occurrence.tally && !scope && isObject(error)) {
    if (counted.length === 0) later(() => counted.splice(0), 1000);
    if (counted.push(occurrence) > mostCounted) counted.shift();
    return;
  }
  memoryOf(scope ?? scopes.global).occurrences.set(keyOf(error), occurrence);
  // It may be caught, or crash the process, outside every scope.
  if (scope && how === 'escaped' && isObject(error)) memoryOf(scopes.global).occurrences.set(error, occurrence);
}

/** Whether an error is met in the same manner again, where that cannot be one failure. */
function isRepeat(known: Occurrence, layer: unknown, isUnwrapped: boolean, { how, scope }: Sighting): boolean {
  if (how !== known.how || how === 'escaped') return false;
  // Every span that an error passes may record it.
  if (how === 'recorded') return isConstant(layer);
  return how === 'uncaught' || isConstant(layer) || (isUnwrapped && !scope);
}

function isOnItsWayUp(known: Occurrence, layer: unknown, { how, scope, span }: Sighting, around: Scope[]): boolean {
  if (how === 'uncaught' && !isConstant(layer)) return true;
  if (scope) return !!known.around?.includes(scope);
  const mayShareScope = known.how !== 'uncaught' && around.some((each) => known.around?.includes(each));
  if (mayShareScope) return true;
  // Outside every scope, only time and trace can tell.
  const [trace, knownTrace] = [span, known.span].map((each) => each?.spanContext().traceId);
  if (trace && trace === knownTrace && [how, known.how].includes('recorded')) return true;
  return known.turn === currentTurn() && (!trace || !knownTrace || trace === knownTrace);
}

function keyOf(value: unknown): object {
  return isObject(value) ? value : PRIMITIVE;
}

/** An error and its causes, outermost first, as far as a failure could have gained layers. */
export function causeChain(error: unknown): unknown[] {
  const chain = [error];
  while (chain.length < MOST_LAYERS) {
    const causes = causeOf(chain.at(-1));
    if (causes.length === 0) break;
    chain.push(causes[0]);
  }
  return chain;
}

/** Whether a value is made to be thrown many times, so that meeting it twice says nothing. */
function isConstant(value: unknown): boolean {
  return stateOf(value)?.traits.stack === false || !!safely(() => Object.isFrozen(value));
}

/** The innermost known origin along a cause chain. */
function originOf(chain: readonly unknown[], memory: Memory): Origin | undefined {
  let found: Origin | undefined;
  for (const error of chain) {
    const made = stateOf(error)?.origin as Origin | undefined;
    found = made ?? (isObject(error) ? memory.origins.get(error) : undefined) ?? found;
  }
  return found;
}
