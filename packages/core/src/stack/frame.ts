/** One call in a stack. Lines and columns are 1-based. */
export interface Frame {
  function?: string;
  /** A path or URL, or what the engine prints for its own code, such as `<anonymous>`. */
  file: string;
  line?: number;
  column?: number;
  /** Whether the call was suspended at an `await`. */
  async?: boolean;
  /** Whether this is the app's code, rather than the runtime's or a dependency's. */
  inApp?: boolean;
  /** How many more times this frame followed itself. */
  repeats?: number;
  /** The frame's line, and the lines around it. */
  source?: { before: string[]; line: string; after: string[] };
  /** Whether the position is in the original source. Such a frame is never mapped again. */
  mapped?: boolean;
  /** Why a frame that should have been mapped was not. */
  unmapped?: string;
  /** The debug id of the bundle that `file` names. */
  debugId?: string;
}
