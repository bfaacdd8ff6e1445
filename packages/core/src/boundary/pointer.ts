import { safely } from '../value/read.ts';

/** A path as a JSON Pointer in its URI fragment form (RFC 6901), as in `#/address/zip`. */
export function toPointer(path: readonly string[]): string {
  // A lone surrogate has no encoding, and would make `encodeURIComponent` throw.
  const encode = (step: string): string =>
    encodeURIComponent(
      step
        .replaceAll('~', '~0')
        .replaceAll('/', '~1')
        .replace(/\p{Cs}/gu, '\ufffd'),
    );
  return ['#', ...path.map(encode)].join('/');
}

/** The path of a JSON Pointer in either form. */
export function fromPointer(pointer: string): string[] {
  const decode = (step: string): string => (pointer.startsWith('#') && safely(() => decodeURIComponent(step))) || step;
  const [, ...steps] = pointer.split('/');
  return steps.map((step) => decode(step).replaceAll('~1', '/').replaceAll('~0', '~'));
}
