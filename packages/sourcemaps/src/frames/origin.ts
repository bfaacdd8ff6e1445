import type { Frame } from '@tracefault/core';
import type { OriginalPosition, Resolver } from '../resolver/resolver.ts';
import type { SourceText } from '../source/text.ts';

/** The frame is in generated code that has a map. */
export interface Generated {
  resolver: Resolver;
  /** The generated code. It gives function names where the original text is not to be had. */
  script?: SourceText;
  /** Turns a file as the map names it into the name to report. By default it is kept. */
  locate?: (file: string) => string;
  /** Reads an original file that the map does not hold. */
  read?: (position: OriginalPosition & { file: string }) => SourceText | undefined;
}

/** The frame needs no map: its position is already in this text. */
export interface Written {
  text: SourceText | undefined;
  /** Whether something else is known to have mapped the frame. */
  mapped?: boolean;
}

/** The frame should have a map, and this is why it has none. */
export interface Unmappable {
  reason: string;
  /** The script's debug id, by which a reader that has its map can still map the frame. */
  debugId?: string;
}

/** What is known about the file that a frame names. `file`, if given, replaces the frame's unless it is mapped. */
export type Origin = (Generated | Written | Unmappable) & { file?: string };

/** Finds a frame's origin, or gives `undefined` for one that has none, such as the runtime's own. */
export type Lookup = (frame: Frame) => Origin | undefined;
