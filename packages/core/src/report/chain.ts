import type { Relation } from '../inspect/tree.ts';
import type { Layer, Report } from './report.ts';

/** The indexes of a layer's children, in order; with `relation`, of only those that hang from it so. */
export function childrenOf({ layers }: Report, parent: number, relation?: Relation): number[] {
  const children: number[] = [];
  for (let index = parent + 1, layer; (layer = layers[index]); index++) {
    if (layer.parent === parent && (!relation || (layer.relation ?? 'cause') === relation)) children.push(index);
  }
  return children;
}

/** The indexes from a layer down to its root cause. In an aggregate, the line follows the first member. */
export function chainFrom({ layers }: Report, start: number): number[] {
  const chain = [start];
  layers.forEach((layer, index) => {
    if (layer.parent === chain.at(-1) && layer.relation !== 'suppressed') chain.push(index);
  });
  return chain;
}

/** Whether decisions look through this layer. */
export function isCarrierLayer(layer: Layer): boolean {
  return layer.role === 'wrap' || layer.type === 'SuppressedError';
}

/** The index of the outermost layer, from `start` down, that is not a plain wrap. */
export function decidingIndex(report: Report, start = 0): number {
  return chainFrom(report, start).find((index) => !isCarrierLayer(report.layers[index]!)) ?? start;
}
