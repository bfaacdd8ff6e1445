import { parseMap, type Section, type Source } from './parse.ts';
import type { OriginalPosition, Resolver } from './resolver.ts';
import type { Point } from './segments.ts';

/** A resolver, with what this package needs to check a map against its script. */
export class SourceMap implements Resolver {
  readonly debugId: string | undefined;
  readonly #sections: Section[];
  readonly #sources = new Map<string, Source>();

  constructor(mapText: string) {
    ({ debugId: this.debugId, sections: this.#sections } = parseMap(mapText));
    for (const source of this.#sections.flatMap((section) => section.sources)) {
      if (source.file !== null && this.sourceContent(source.file) === undefined) this.#sources.set(source.file, source);
    }
  }

  resolve = (line: number, column: number): OriginalPosition | undefined => {
    const found = this.#search(line, column);
    if (!found || found.index < 0) return undefined;
    const { section, index } = found;
    const segment = section.segments.at(index);
    const source = section.sources[segment.source];
    if (!source || section.start.line + segment.generated.line !== line - 1) return undefined;
    const position = { file: source.file, line: segment.original.line + 1, column: segment.original.column + 1 };
    const name = section.names[segment.name];
    return name === undefined ? position : { ...position, name };
  };

  sourceContent = (file: string): string | undefined => this.#sources.get(file)?.content;

  isIgnored = (file: string): boolean => this.#sources.get(file)?.ignored ?? false;

  /** The names of the original files. */
  files(): string[] {
    return [...this.#sources.keys()];
  }

  /** The 1-based generated positions of the mappings up to `reach` before and after a position. */
  around(line: number, column: number, reach: number): Point[] {
    const found = this.#search(line, column);
    if (!found) return [];
    const { start, segments } = found.section;
    const points: Point[] = [];
    for (let at = Math.max(0, found.index - reach); at <= found.index + reach && at < segments.count; at++) {
      const point = segments.at(at).generated;
      points.push({ line: start.line + point.line + 1, column: point.column + 1 + (point.line ? 0 : start.column) });
    }
    return points;
  }

  #search(line: number, column: number): { section: Section; index: number } | undefined {
    if (!Number.isInteger(line) || !Number.isInteger(column) || line < 1 || column < 1) return undefined;
    const section = this.#sections.findLast(({ start }) => (start.line - line + 1 || start.column - column + 1) <= 0);
    if (!section) return undefined;
    const inner = line - 1 - section.start.line;
    const index = section.segments.search({ line: inner, column: column - 1 - (inner ? 0 : section.start.column) });
    return { section, index };
  }
}
