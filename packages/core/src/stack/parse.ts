import type { Frame } from './frame.ts';

// Scanning by index, rather than one pattern for a whole line, keeps the time linear on any text.

/** Splits `file:line:column` or `file:line`. */
function locate(location: string): Frame {
  const tail = /:(\d{1,10})(?::(\d{1,10}))?$/.exec(location.slice(-23));
  if (!tail) return { file: location };
  const frame: Frame = { file: location.slice(0, -tail[0].length), line: Number(tail[1]) };
  if (tail[2]) frame.column = Number(tail[2]);
  return frame;
}

function named(name: string, frame: Frame, async: boolean): Frame {
  return { ...(name && { function: name }), ...frame, ...(async && { async }) };
}

/** Where the parenthesis that closes at `end` opens, or -1. Both names and paths may hold parentheses. */
function opening(text: string, end: number): number {
  for (let index = end, depth = 0; index >= 0; index--) {
    if (text[index] === ')') depth++;
    else if (text[index] === '(' && --depth === 0) return index;
  }
  return -1;
}

/** V8 and Hermes: `at name (location)` or `at location`. */
function parseAtLine(text: string): Frame | undefined {
  const async = text.startsWith('async ') && !text.startsWith('async (');
  if (async) text = text.slice(6);
  if (!text.endsWith(')')) {
    const frame = locate(text);
    return frame.line !== undefined || /^<anonymous>$|:0x[\da-f]+$/.test(text.slice(-20))
      ? named('', frame, async)
      : undefined;
  }
  let open = opening(text, text.length - 1);
  // Where a path's parentheses don't pair up, the first one after a space is the best guess.
  if (text[open - 1] !== ' ' && text.includes(' (')) open = text.indexOf(' (') + 1;
  if (open < 0) return undefined;
  let location = text.slice(open + 1, -1).replace(/^address at /, '');
  if (location.startsWith('eval at ')) {
    // The innermost parentheses hold the place in a real file that called eval.
    const start = location.indexOf(' (', location.lastIndexOf('eval at ')) + 2;
    const end = /:\d{1,10}\)/.exec(location.slice(start));
    if (start > 1 && end) location = location.slice(start, start + end.index + end[0].length - 1);
  }
  return named(text.slice(0, open).trim(), locate(location), async);
}

/** SpiderMonkey and JavaScriptCore: `name@location`, or a bare location. */
function parseSignLine(text: string): Frame | undefined {
  // A name may hold an @ inside `["…"]`, and a URL may hold one anywhere.
  let sign = text.indexOf('@');
  const quote = text.indexOf('["');
  if (quote >= 0 && quote < sign) sign = text.indexOf('@', text.indexOf('"]', quote));
  if (/:\/\/|^\//.test(text.slice(0, Math.max(sign, 0))) && !text.startsWith('/<')) sign = -1;

  const [name, location] = [text.slice(0, Math.max(sign, 0)), text.slice(sign + 1)];
  const evaluated = / line (\d{1,10}) > /.exec(location);
  const frame = evaluated ? { file: location.slice(0, evaluated.index), line: Number(evaluated[1]) } : locate(location);
  // A message can end in a port or a time, as in "connect ECONNREFUSED 127.0.0.1:5432".
  const isProse = name.includes(': ') || (sign < 0 && (/\s/.test(location) || !/[./]/.test(frame.file)));
  if (location !== '[native code]' && (frame.line === undefined || isProse)) return undefined;
  // SpiderMonkey puts the reason for an asynchronous call before a star.
  return named(name.slice(name.indexOf('*') + 1), frame, name.includes('*'));
}

/** The frames in the stack text of V8, SpiderMonkey, JavaScriptCore or Hermes, innermost first. Takes linear time. */
export function parseStack(text: string): Frame[] {
  const lines = typeof text === 'string' ? text.split('\n').map((line) => line.trim()) : [];
  const frames = lines.flatMap(
    (line) => (line.startsWith('at ') && parseAtLine(line.slice(3).replace(/ \{$/, ''))) || [],
  );
  return frames.length > 0 ? frames : lines.flatMap((line) => parseSignLine(line) ?? []);
}
