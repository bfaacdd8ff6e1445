import { OBJECT } from '../config/options.ts';
import { Invalid } from '../define/built-in.ts';
import { MOST_INPUT_BYTES, fits } from '../value/limits.ts';
import { safely } from '../value/read.ts';

declare const TextDecoder: new (label: string, options: { fatal: boolean }) => { decode(bytes: object): string };

/** A JSON object of bounded size, parsed from text or from UTF-8 bytes, as a queue gives them, or copied from a value. */
export function parseBounded(input: unknown, what: string): object {
  // Behind a barrier, so that a caller's search for its own SyntaxError does not find this one.
  const refuse = (problem: string, cause?: unknown): never => {
    throw new Invalid(`the ${what} ${problem}`, cause === undefined ? undefined : { cause, opaque: true });
  };
  const asJson = <T>(step: () => T): T => {
    try {
      return step();
    } catch (cause) {
      return refuse('is not valid JSON', cause);
    }
  };
  const tooLarge = 'is too large: the limit is 1 MiB';

  if (isBytes(input) && input.byteLength > MOST_INPUT_BYTES) refuse(tooLarge);
  const text = isBytes(input)
    ? safely(() => new TextDecoder('utf-8', { fatal: true }).decode(input))
    : asJson(() => (typeof input === 'string' ? input : (JSON.stringify(input) ?? 'null')));
  // UTF-16 that was decoded as UTF-8 has a NUL beside each ASCII character.
  if (text === undefined || text.slice(0, 4).includes('\0')) return refuse('is not UTF-8; save it in that encoding');
  if (!fits(text, MOST_INPUT_BYTES)) refuse(tooLarge);
  if (text.trim() === '') refuse('is empty');
  const value = asJson((): unknown => JSON.parse(text.replace(/^\ufeff/, '')));
  return OBJECT[0](value) ? (value as object) : refuse('must be a JSON object');
}

function isBytes(input: unknown): input is ArrayBufferView | ArrayBuffer {
  return ArrayBuffer.isView(input) || !!safely(() => input instanceof ArrayBuffer);
}
