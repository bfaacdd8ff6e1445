/** A file's text, addressed by 1-based lines and columns as JavaScript engines count them. */
export class SourceText {
  readonly text: string;
  #starts: number[] | undefined;

  constructor(text: string) {
    this.text = text.startsWith('\uFEFF') ? text.slice(1) : text;
  }

  /** A line without its ending, or `undefined` outside the text. */
  line(line: number): string | undefined {
    const starts = this.#lineStarts();
    const start = starts[line - 1];
    if (start === undefined || start === this.text.length) return undefined;
    const next = starts[line];
    if (next === undefined) return this.text.slice(start);
    return this.text.slice(start, next - (this.text.startsWith('\r\n', next - 2) ? 2 : 1));
  }

  /** The index into `text` of a position, or `undefined` outside the text. */
  offset(line: number, column: number): number | undefined {
    const length = this.line(line)?.length;
    return length === undefined || column > length + 1 ? undefined : this.#lineStarts()[line - 1]! + column - 1;
  }

  /** The position of an index into `text`. */
  position(offset: number): { line: number; column: number } {
    const index = this.#lineStarts().findLastIndex((start) => start <= offset);
    return { line: index + 1, column: offset - this.#lineStarts()[index]! + 1 };
  }

  /** The identifier or keyword that starts at a position, or an empty string. */
  word(line: number, column: number): string {
    return /^[\p{ID_Continue}$#]*/u.exec(this.line(line)?.slice(column - 1, column + 255) ?? '')![0];
  }

  #lineStarts(): number[] {
    if (this.#starts) return this.#starts;
    const starts = [0];
    const ending = /\r\n?|[\n\u2028\u2029]/g;
    while (ending.test(this.text)) starts.push(ending.lastIndex);
    this.#starts = starts;
    return starts;
  }
}
