import { loadParser } from '#lazy/parser';
import type { ParserPlugin } from '@babel/parser';
import { scriptsOfComponent } from './component.ts';
import { listFunctions, type FunctionSpan, type NamePart, type SyntaxNode } from './functions.ts';
import type { SourceText } from './text.ts';

// A syntax tree takes fifty times its text, so a long file is parsed one declaration at a time, and never much at once.
const SHORT = 16 * 1024;
const MAX_PARSED = 512 * 1024;
const DECLARATION = /^(?:export|function|async function|class|const|let|var)\b/;

// `<T>value` is a cast in one dialect and a tag in the other, and a file's name does not always tell which.
const DIALECTS: ParserPlugin[][] = [
  ['typescript', 'decorators', 'decoratorAutoAccessors'],
  ['typescript', 'jsx', 'decorators', 'decoratorAutoAccessors'],
];

const parsed = new WeakMap<SourceText, Map<string, FunctionSpan[] | undefined>>();

type Piece = [start: number, end: number];

/** The function around a position. Its name is empty if it has none, and for the top level. */
interface Enclosing {
  name: string;
  /** For an unnamed one, the route or event that it was registered for, such as `get /cart`. */
  within?: string;
}

/**
 * The name of the innermost function around a position: no parts for an anonymous function or the top level, and
 * `undefined` if the text cannot be parsed.
 */
export function enclosingFunction(source: SourceText, line: number, column: number): NamePart[] | undefined {
  return spanAround(source, line, column)?.name;
}

/** The same as one text, with the route of an unnamed function. */
export function findEnclosing(source: SourceText, line: number, column: number): Enclosing | undefined {
  const span = spanAround(source, line, column);
  const name = span?.name.map(({ text }) => text).join('');
  if (name === undefined) return undefined;
  return !name && span?.within ? { name, within: span.within } : { name };
}

function spanAround(source: SourceText, line: number, column: number): Omit<FunctionSpan, 'start' | 'end'> | undefined {
  const offset = source.offset(line, column);
  if (offset === undefined) return undefined;
  const pieces = piecesAround(source, line, offset);
  // What a template is compiled to has no name that the programmer knows.
  if (pieces.length === 0) return { name: [] };
  for (const piece of pieces) {
    const spans = functionsIn(source, ...piece);
    if (spans) return spans.findLast(({ start, end }) => start <= offset && offset < end) ?? { name: [] };
  }
  return undefined;
}

/** The pieces of code that hold a position, in the order in which they are tried. A component's template has none. */
function piecesAround(source: SourceText, line: number, offset: number): Piece[] {
  const scripts = scriptsOfComponent(source.text);
  if (scripts.length > 0) return scripts.filter(([start, end]) => start <= offset && offset < end);
  const whole: Piece = [0, source.text.length];
  return source.text.length > SHORT ? [declarationAround(source, line), whole] : [whole];
}

// A guess from indentation. Where it is wrong, the piece does not parse.
function declarationAround(source: SourceText, line: number): Piece {
  let first = line;
  while (first > 1 && !DECLARATION.test(source.line(first)!)) first--;
  let next = line + 1;
  while (!endsDeclaration(source.line(next))) next++;
  return [source.offset(first, 1)!, source.offset(next, 1) ?? source.text.length];
}

function endsDeclaration(line: string | undefined): boolean {
  return line === undefined || DECLARATION.test(line) || line.startsWith('@');
}

function functionsIn(source: SourceText, start: number, end: number): FunctionSpan[] | undefined {
  if (end - start > MAX_PARSED) return undefined;
  const pieces = parsed.get(source) ?? new Map<string, FunctionSpan[] | undefined>();
  parsed.set(source, pieces);
  const key = `${start}-${end}`;
  if (!pieces.has(key)) pieces.set(key, parse(source.text.slice(start, end), start));
  return pieces.get(key);
}

function parse(code: string, startIndex: number): FunctionSpan[] | undefined {
  for (const plugins of DIALECTS) {
    try {
      const { program } = loadParser().parse(code, {
        sourceType: 'module',
        errorRecovery: true,
        attachComment: false,
        startIndex,
        startColumn: startIndex,
        plugins,
      });
      return listFunctions(program as SyntaxNode);
    } catch {
      // Not this dialect.
    }
  }
  return undefined;
}
