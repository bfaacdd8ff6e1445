import type { Frame, Layer } from '@tracefault/core';

/** What a record says about an exception, besides its stack text. */
export interface Known {
  type: string;
  message: string;
  /** The sender's `telemetry.sdk.language`. */
  language?: string;
}

/** How one language writes its errors. */
export interface Dialect {
  /** Its `telemetry.sdk.language`. */
  language: string;
  /** Whether a line can only be this language's. It is asked where the sender names none that is known. */
  marks: (line: string) => boolean;
  /** The first layer's type is empty where the text does not name it. */
  parse(lines: string[], known: Known): Layer[];
  /** A function's name without what a compiler, a proxy or a runtime's version adds to it. */
  functionOf?(name: string): string;
  /** Whether a function's name holds its package or class, so that its file says nothing more. */
  isQualified?: true;
  /** Whether a frame is the app's, for a language whose frames the first release has stored. */
  isApp?: (frame: Frame) => boolean;
}

/** A frame's line, unless it is unknown. */
export function lineOf(text: string | undefined): Pick<Frame, 'line'> {
  return Number(text) > 0 ? { line: Number(text) } : {};
}

/** Makes each layer the cause of the one before it. */
export function chained(layers: Layer[]): Layer[] {
  return layers.map((layer, index) => (index === 0 ? layer : { ...layer, parent: index - 1, relation: 'cause' }));
}

/** The frames up to `last` only raise or record the error, even where they are the app's, as a panic's hook is. */
export function disown(frames: Frame[], last: number): Frame[] {
  return frames.map((frame, index) => (index <= last ? { ...frame, inApp: false } : frame));
}
