import { declaredAround } from '../source/declared.ts';
import { enclosingFunction } from '../source/enclosing.ts';
import type { SourceText } from '../source/text.ts';
import type { Generated } from './origin.ts';

/** The name that the engine printed, if `text` bears it out. Minified code, where functions are inlined, never does. */
export function confirmedName(text: SourceText | undefined, line: number, printed?: string): string | undefined {
  return text && printed && declaredAround(text, line) === printed ? printed : undefined;
}

/** The name of the function around a position in original text: empty if it has none, `undefined` if unknown. */
export function writtenName(text: SourceText | undefined, line: number, column: number): string | undefined {
  return (text && enclosingFunction(text, line, column))?.map((part) => part.text).join('');
}

/** The same from generated code: its function's identifiers, each under the name that the map gives it. */
export function recoveredName({ script, resolver }: Generated, line: number, column: number): string | undefined {
  const parts = script && enclosingFunction(script, line, column);
  const names = parts?.map(({ text, offset }) => {
    if (offset === undefined) return text;
    const at = script!.position(offset);
    const here = resolver.resolve(at.line, at.column);
    const before = resolver.resolve(at.line, at.column - 1);
    const startsHere = here?.line !== before?.line || here?.column !== before?.column;
    if (startsHere && here?.name) return here.name;
    // Maps omit the names that did not change, but one this short is more likely a minifier's.
    return here && text.length > 2 ? text : undefined;
  });
  return names?.includes(undefined) ? undefined : names?.join('');
}
