import { Invalid } from '@tracefault/core';

/** Throws the error for a map that cannot be used. */
export function refuse(problem: string): never {
  throw new Invalid(`invalid source map: ${problem}`);
}
