import type { Layer, Report } from './report.ts';

/** The indexes of a layer's children, in order. */
export function childrenOf({ layers }: Report, parent: number): number[] {
  const children: number[] = [];
  for (let index = parent + 1; index < layers.length; index++)
    if (layers[index]!.parent === parent) children.push(index);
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

/** The index of the root cause. */
export function rootIndex(report: Report): number {
  return chainFrom(report, 0).at(-1)!;
}

/** Whether decisions look through this layer. */
export function isCarrierLayer(layer: Layer): boolean {
  return layer.role === 'wrap' || layer.type === 'SuppressedError';
}

/** The index of the outermost layer that is not a plain wrap. */
export function decidingIndex(report: Report): number {
  return chainFrom(report, 0).find((index) => !isCarrierLayer(report.layers[index]!)) ?? 0;
}
