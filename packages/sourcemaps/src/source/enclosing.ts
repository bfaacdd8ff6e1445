import { loadParser } from '#lazy/parser';
import type { ParserPlugin } from '@babel/parser';
import { scriptsOfComponent } from './component.ts';
import { listFunctions, type FunctionSpan, type NamePart, type SyntaxNode } from './functions.ts';
import type { SourceText } from './text.ts';

// Parsing blocks the app, so a long file is parsed one declaration at a time, and never much at once.
const SHORT = 16 * 1024;
const MAX_PARSED = 512 * 1024;
const DECLARATION = /^(?:export|function|async function|class|const|let|var)\b/;

// `<T>value` is a cast in one dialect and a tag in the other, and a file's name does not always tell which.
const DIALECTS: ParserPlugin[][] = [
  ['typescript', 'decorators', 'decoratorAutoAccessors'],
  ['typescript', 'jsx', 'decorators', 'decoratorAutoAccessors'],
];

const parsed = new WeakMap<SourceText, Map<string, FunctionSpan[] | undefined>>();

/**
 * The name of the innermost function around a position: no parts for an anonymous function or the top level, and
 * `undefined` if the text cannot be parsed.
 */
export function enclosingFunction(source: SourceText, line: number, column: number): NamePart[] | undefined {
  return spanAround(source, line, column)?.name;
}

/** The route or event for which the unnamed function around a position was registered, such as `get /cart`. */
export function enclosingRoute(source: SourceText, line: number, column: number): string | undefined {
  const span = spanAround(source, line, column);
  return span?.name.length === 0 ? span.within : undefined;
}

function spanAround(source: SourceText, line: number, column: number): Omit<FunctionSpan, 'start' | 'end'> | undefined {
  const offset = source.offset(line, column);
  if (offset === undefined) return undefined;
  const spans = functionsAround(source, line, offset);
  return spans && (spans.findLast(({ start, end }) => start <= offset && offset < end) ?? { name: [] });
}

function functionsAround(source: SourceText, line: number, offset: number): FunctionSpan[] | undefined {
  const scripts = scriptsOfComponent(source.text);
  if (scripts.length > 0) {
    const script = scripts.find(([start, end]) => start <= offset && offset < end);
    // What a template is compiled to has no name that the programmer knows.
    return script ? functionsIn(source, ...script) : [];
  }
  const { length } = source.text;
  const inDeclaration = length > SHORT ? functionsIn(source, ...declarationAround(source, line)) : undefined;
  return inDeclaration ?? functionsIn(source, 0, length);
}

// A guess from indentation. Where it is wrong, the piece does not parse.
function declarationAround(source: SourceText, line: number): [start: number, end: number] {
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
