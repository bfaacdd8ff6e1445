import type { Layer } from '@tracefault/core';
import type { VNode } from 'preact';
import { Fields } from '../controls/fields.tsx';
import { counted } from '../text/quantities.ts';
import { Frames } from './frames.tsx';
import { layerName, relationOf } from '../../../src/views/wording.ts';

interface Props {
  layer: Layer;
  facets: Record<string, string>;
  root: boolean;
  open: boolean;
}

/** One error of the tree: its message, context, hint and frames. */
export function LayerView({ layer, facets, root, open }: Props): VNode {
  const labels = [
    layer.code,
    layer.kind,
    layer.httpStatus && `HTTP ${layer.httpStatus}`,
    layer.opaque && 'barrier',
    ...(layer.tags ?? []),
  ];
  return (
    <>
      {!!layer.layersOmitted && <p class="quiet">{counted(layer.layersOmitted, 'layer')} left out here</p>}
      <div class="row layer-head">
        {relationOf(layer) && <span class="relation">{root ? 'Root cause' : relationOf(layer)}</span>}
        <h3>
          {layerName(layer) && <strong>{layerName(layer)} </strong>}
          {layer.message || (!layerName(layer) && 'Added context')}
        </h3>
        {[...new Set(labels)].filter(Boolean).map((label) => (
          <code class="badge">{label}</code>
        ))}
      </div>
      <Fields of={layer.context} facets={facets} />
      {layer.hint && (
        <p class="hint">
          <strong>Hint</strong> {layer.hint}
        </p>
      )}
      {layer.publicMessage && layer.publicMessage !== layer.message && (
        <p class="quiet">Clients see: {layer.publicMessage}</p>
      )}
      {!!layer.frames?.length && <Frames frames={layer.frames} open={open} />}
      {!!layer.framesOmitted && <p class="quiet">{counted(layer.framesOmitted, 'outer frame')} left out</p>}
    </>
  );
}
