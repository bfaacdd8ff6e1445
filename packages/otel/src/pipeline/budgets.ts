import type { Layer, Report } from '@tracefault/core';
import { NO_CONNECTION, connections, isCarrierLayer, layerName, saying } from '@tracefault/core/internal';
import { now } from '../runtime/timers.ts';

/** How many messages of one place get a budget of their own in a second. Those with names in them would never end. */
const MOST_SAYINGS = 50;

function placeOf(layer: Layer): string {
  return `${layerName(layer)} ${layer.frames?.map(({ file, line, column }) => [file, line, column]).join()}`;
}

/** In any order and however often, as the members of an aggregate come. */
function joined(texts: string[]): string {
  return [...new Set(texts)].sort().join();
}

/**
 * Makes the function that names the budget which a report is sent from. It needs no mapped frame and no source, and so
 * it goes by all that an issue may rest on: the kinds of the layers, all their frames, and what they say.
 */
export function createBudgetNamer(): (report: Report) => string {
  const sayings = new Map<string, Set<string>>();
  let since = 0;
  return ({ layers, grouping, fingerprint }) => {
    if (grouping?.source === 'app') return fingerprint!;
    if (now() - since > 1000) {
      since = now();
      sayings.clear();
    }
    // Errors that cannot reach a host are one issue, wherever they arise.
    const host = connections.hostOf?.(layers.at(-1)!);
    const place = host ? NO_CONNECTION : joined(layers.map(placeOf));
    const said = host ?? joined(layers.filter((layer) => !isCarrierLayer(layer)).map(saying));
    const known = sayings.get(place) ?? new Set();
    sayings.set(place, known);
    if (known.size < MOST_SAYINGS) known.add(said);
    return known.has(said) ? `${place} ${said}` : place;
  };
}
