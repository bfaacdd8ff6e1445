const REGISTERS =
  /^(?:get|post|put|patch|delete|head|options|all|use|route|on|once|addEventListener|subscribe|process|consume|handle|withSpan)$/;
/** Routes, events and jobs are named by a string of one word. Anything longer may be a sentence, or a secret. */
const NAME = /^(?:\/[\w/:{}*.?-]{0,100}|[a-z.:_-]{1,40})$/i;

/** What a call of `method` registers its functions for, if its first argument is the string `first`: `get /cart`. */
export function routeName(method: string, first: string): string | undefined {
  return REGISTERS.test(method) && NAME.test(first) ? `${method} ${first}` : undefined;
}
