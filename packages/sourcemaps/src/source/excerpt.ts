import type { Frame } from '@tracefault/core';
import { redactSource } from '@tracefault/core/internal';
import type { SourceText } from './text.ts';

const AROUND = 2;
const MAX_LENGTH = 200;
const REDACTION_MARGIN = 4096;

/** A line with its neighbours, or `undefined` if the text has no such line. Long lines are cut around the column. */
export function excerpt(source: SourceText, line: number, column: number): Frame['source'] {
  const text = source.line(line);
  if (text === undefined) return undefined;
  const from = (first: number): string[] =>
    Array.from({ length: AROUND }, (_, index) => source.line(first + index))
      .filter((other) => other !== undefined)
      .map((other) => cut(other, 0));
  return { before: from(line - AROUND), line: cut(text, column - 1), after: from(line + 1) };
}

function cut(line: string, index: number): string {
  if (line.length <= MAX_LENGTH) return line;
  // Redact before cutting: a secret that has lost its key or its end would no longer be recognised.
  const from = Math.max(0, index - REDACTION_MARGIN);
  const text = redactSource(line.slice(from, index + REDACTION_MARGIN));
  const centre = redactSource(line.slice(from, index)).length;
  const start = Math.max(0, Math.min(centre - MAX_LENGTH / 2, text.length - MAX_LENGTH));
  const end = start + MAX_LENGTH;
  const whole = text.slice(start, end).replace(/^[\uDC00-\uDFFF]|[\uD800-\uDBFF]$/g, '');
  return `${from + start > 0 ? '…' : ''}${whole}${end < text.length ? '…' : ''}`;
}
