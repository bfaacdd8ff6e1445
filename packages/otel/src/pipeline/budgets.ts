import type { Frame, Layer, Report } from '@tracefault/core';
import { NO_CONNECTION, chainFrom, connections, isCarrierLayer, layerName, saying } from '@tracefault/core/internal';
import { now } from '../runtime/timers.ts';

/** How many ways to fail at one place get a budget of their own in a second. Messages with names in them would never end. */
const MOST_VARIANTS = 50;

function positionOf(frame: Frame | undefined): string {
  return `${frame?.file}:${frame?.line}:${frame?.column}`;
}

function variantOf(layer: Layer): string {
  return `${layerName(layer)} ${isCarrierLayer(layer) || saying(layer)} ${layer.frames?.map(positionOf).join()}`;
}

/**
 * Makes the function that names the budget which a report is sent from. It needs no mapped frame and no source, and so
 * it goes by all that an issue may rest on: the kinds of the layers, what they say, and all their frames.
 */
export function createBudgetNamer(): (report: Report) => string {
  const variants = new Map<string, Set<string>>();
  let since = 0;
  return (report) => {
    const { layers, grouping, fingerprint } = report;
    if (grouping?.source === 'app') return fingerprint!;
    if (now() - since > 1000) {
      since = now();
      variants.clear();
    }
    const root = layers[chainFrom(report, 0).pop()!]!;
    // Errors that cannot reach a host are one issue, wherever they arise.
    const host = connections.hostOf?.(root);
    const place = host ? NO_CONNECTION : layerName(root) + positionOf(root.frames?.find(({ inApp }) => inApp));
    // In any order and however often, as the members of an aggregate come.
    const variant = host ?? [...new Set(layers.map(variantOf))].sort().join();
    const known = variants.get(place) ?? new Set();
    variants.set(place, known);
    if (known.size < MOST_VARIANTS) known.add(variant);
    return known.has(variant) ? variant : place;
  };
}
