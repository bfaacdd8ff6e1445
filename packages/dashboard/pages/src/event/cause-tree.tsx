import type { Layer } from '@tracefault/core';
import type { VNode } from 'preact';
import { LayerView } from './layer-view.tsx';

interface Props {
  layers: Layer[];
  facets: Record<string, string>;
  from?: number;
}

/** A chain of causes on one rail, with members and suppressed errors branching off it. */
export function CauseTree({ layers, facets, from = 0 }: Props): VNode {
  const links: VNode[] = [];
  // Wraps only passed the error on. Folding their source keeps the place where it arose on the first screen.
  const arose = layers.some(
    ({ role, frames }) => role !== 'wrap' && frames?.some(({ inApp, source }) => inApp && source),
  );
  for (let at: number | undefined = from; at !== undefined && layers[at];) {
    const index: number = at;
    const children = layers.flatMap(({ parent }, child) => (parent === index && child > index ? [child] : []));
    const cause = children.find((child) => (layers[child]?.relation ?? 'cause') === 'cause');
    const root = from === 0 && index > 0 && children.length === 0;
    links.push(
      <li key={index} class={root ? 'layer root' : 'layer'}>
        <LayerView layer={layers[index]!} facets={facets} root={root} open={!arose || layers[index]!.role !== 'wrap'} />
        {children
          .filter((child) => child !== cause)
          .map((child) => (
            <CauseTree key={child} layers={layers} facets={facets} from={child} />
          ))}
      </li>,
    );
    at = cause;
  }
  return <ol class="tree">{links}</ol>;
}
