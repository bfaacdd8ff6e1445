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
  /** The frame's line, and the lines around it. `within` is the call that took its unnamed function, as `get /cart`. */
  source?: { before: string[]; line: string; after: string[]; within?: string };
  /** Whether the position is in the original source. Such a frame is never mapped again. */
  mapped?: boolean;
  /** Why a frame that should have been mapped was not. */
  unmapped?: string;
  /** The debug id of the bundle that `file` names. */
  debugId?: string;
}

const DEPENDENCY = /(^|[\\/])node_modules[\\/]/;
const EXTENSION = /^([\w-]*extension|webkit-masked-url):/;
const RUNTIME =
  /^(node|bun|ext|deno|wasm|jsr|npm|cloudflare):|^(<|internal\/|\[native|native$|self-hosted$|index \d+$)/;

/** Whether a file is the app's own, rather than the runtime's, a dependency's or a browser extension's. */
export function isInApp(file: string): boolean {
  return !DEPENDENCY.test(file) && !EXTENSION.test(file) && !RUNTIME.test(file);
}

/** Frames with each recursion folded into one. */
export function fold(frames: readonly Frame[]): Frame[] {
  const folded: Frame[] = [];
  for (const frame of frames) {
    const last = folded.at(-1);
    if (last && last.line === frame.line && frameText(last) === frameText(frame))
      last.repeats = (last.repeats ?? 0) + 1;
    else folded.push(frame);
  }
  return folded;
}

/** A frame as V8 prints it, after the word "at". */
export function frameText({ async, function: name, file, line, column }: Frame): string {
  const place = [file, line, column].filter((part) => part !== undefined).join(':');
  return (async ? 'async ' : '') + (name ? `${name} (${place})` : place);
}
