import type { Frame } from './frame.ts';

// Every pattern here is anchored or bounded, and cannot retry a long stretch, which keeps the time linear on any text.

/** V8: `at name (location)`, or `at location`. Both names and paths may hold parentheses. */
const AT_LINE = /^at (async (?!\())?(?:(?=.*\)$)([^/:]*\)[^/:()]*?|.*?) \((.*)\)|(.*:(\d+|0x\w+)|<anonymous>))$/;

/**
 * SpiderMonkey and JavaScriptCore: `name@location`, or a bare location. A name may hold an @ between quotes, and a URL
 * anywhere. SpiderMonkey puts the reason for an asynchronous call before a star.
 */
const SIGN_LINE = /^(?=.*(?::\d+|code])$)([^@*:]*\*)?(?:(?!\/[^<]|[\w-]+:\/\/)((?:[^@"]*"[^"]*")?[^@]*)@)?(.*)/;

/** A message can end in a port or a time, as in "Error: connect ECONNREFUSED 127.0.0.1:5432". */
const PROSE = /^(?!at )([^@]*: |(?!\[native)(?=[^@]*$)(\S*\s|[^./]*$))/;

/** The first position in a location is the one in a real file, also where that file called `eval`. */
const POSITION = /(?::| line )(\d{1,10})(?::(\d{1,10}))?($|\)| > )/;

function framesBy(dialect: RegExp, lines: readonly string[]): Frame[] {
  return lines.flatMap((text) => {
    const [found, async, name, place, bare] = dialect.exec(text.trim()) ?? [];
    if (!found) return [];
    const location = (place ?? bare!).replace(/^(?=eval).*eval at [^(]*\(?/, '');
    const { 1: line, 2: column, index } = POSITION.exec(location) ?? ({} as Partial<RegExpExecArray>);
    const file = location.slice(0, index);
    // Spreading each field in would take half the time of a new stack.
    const frame: Frame = name ? { function: name, file } : { file };
    if (line) frame.line = +line;
    if (column) frame.column = +column;
    if (async) frame.async = true;
    return frame;
  });
}

/** The frames in the stack text of V8, SpiderMonkey, JavaScriptCore or Hermes, innermost first. Takes linear time. */
export function parseStack(text: string): Frame[] {
  const lines = typeof text === 'string' ? text.split('\n').map((line) => asInBrowsers(line.trim())) : [];
  const candidates = lines.filter((line) => !PROSE.test(line));
  const frames = framesBy(AT_LINE, candidates);
  return frames.length > 0 ? frames : framesBy(SIGN_LINE, candidates);
}

function asInBrowsers(line: string): string {
  return (
    line
      // Node prints an error's own fields after the last frame, and opens them with a brace.
      .replace(/ \{$/, '')
      // Hermes gives addresses in bytecode, and React Native leaves out the space before a location.
      .replace(' (address at ', ' (')
      .replace(/^(at [^ (]+)\((?=.*\)$)(?!.* \()/, '$1 (')
  );
}
