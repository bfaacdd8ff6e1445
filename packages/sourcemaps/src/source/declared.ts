import type { SourceText } from './text.ts';

const FUNCTION = /^(?:export )?(?:default )?(?:async )?function\*? ([\w$]+)/;
const ARROW = /^(?:export )?const ([\w$]+) = (?:async )?\((?!\(|async |function)/;

/** The name of the top-level function that a line is in, as far as indentation tells. It parses nothing. */
export function declaredAround(source: SourceText, line: number): string | undefined {
  // A line that is not indented may hold any number of functions.
  if (!/^\s/.test(source.line(line) ?? '')) return undefined;
  let first = line;
  // A long list of parameters closes at the margin.
  while (first > 1 && !/^[^\s)]/.test(source.line(first)!)) first--;
  const start = source.line(first)!.slice(0, 256);
  return (FUNCTION.exec(start) ?? ARROW.exec(start))?.[1];
}
