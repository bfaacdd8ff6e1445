import type { Frame, Layer } from '@tracefault/core';
import { MOST_FRAMES, MOST_LAYERS, cut } from '@tracefault/core/internal';

/** Cuts the middle out of text that is too long, since the root cause is at one end and the outermost at the other. */
export function clipMiddle(text: string, max: number): string {
  if (text.length <= max) return text;
  const start = text.slice(0, max / 2).replace(/[\uD800-\uDBFF]$/, '');
  const end = text.slice(-max / 2).replace(/^[\uDC00-\uDFFF]/, '');
  return `${start}\n[${text.length - max} characters left out]\n${end}`;
}

/** Holds layers to a report's limits. Of too many, the outermost ones and the root cause stay. */
export function boundLayers(layers: Layer[]): Layer[] {
  const kept = layers.slice(0, MOST_LAYERS);
  const path = pathToRoot(layers);
  const beyond = path.filter((index) => index >= MOST_LAYERS - 1);
  const root = layers[beyond.at(-1) ?? -1];
  if (root && beyond.at(-1) !== MOST_LAYERS - 1) {
    const parent = path[path.length - beyond.length - 1];
    kept[MOST_LAYERS - 1] = { ...root, parent, ...(beyond.length > 1 && { layersOmitted: beyond.length - 1 }) };
  }
  return kept.map(boundLayer);
}

function pathToRoot(layers: Layer[]): number[] {
  const path = [0];
  layers.forEach(({ parent, relation }, index) => {
    if (parent === path.at(-1) && relation !== 'suppressed') path.push(index);
  });
  return path;
}

function boundLayer({ frames = [], ...layer }: Layer): Layer {
  const bounded: Layer = { ...layer, type: cut(layer.type), message: cut(layer.message) };
  if (frames.length > MOST_FRAMES) bounded.framesOmitted = (layer.framesOmitted ?? 0) + frames.length - MOST_FRAMES;
  if (frames.length === 0) return bounded;
  const isShort = ({ file, function: name = '' }: Frame): boolean => file.length + name.length < 1000;
  // The same list where it fits, by which a store knows a stack that it has.
  bounded.frames =
    frames.length <= MOST_FRAMES && frames.every(isShort) ? frames : frames.slice(0, MOST_FRAMES).map(boundFrame);
  return bounded;
}

function boundFrame(frame: Frame): Frame {
  return { ...frame, file: cut(frame.file), ...(frame.function !== undefined && { function: cut(frame.function) }) };
}
