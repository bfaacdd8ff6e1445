import { enclosingFunction } from '../source/enclosing.ts';
import type { Generated } from './origin.ts';

/** The name of the function around a position in generated code: its identifiers, each under the name that the map gives it. */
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
