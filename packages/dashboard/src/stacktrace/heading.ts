import type { Layer } from '@tracefault/core';

const HEADING = /^([\p{L}_$][\p{L}\d_$.<>]{0,255})(?: \[([^\]\n]{1,256})\])?(?::\s|:?$)/u;

/** Reads `Type [code]: message`, where the code and the message are optional. */
export function parseHeading(text: string): Layer | undefined {
  const [head, type, code] = HEADING.exec(text) ?? [];
  if (head === undefined || type === undefined) return undefined;
  return { type, message: text.slice(head.length), ...(code !== undefined && { code }) };
}
