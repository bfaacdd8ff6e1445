interface NodeGlobals {
  Buffer?: { from(data: string, encoding: 'base64'): { toString(): string } };
}

/** The text of the map in a `data:` URL. Decoded by hand, because a page's security policy may forbid fetching it. */
export function inlineMap(url: string): string {
  const comma = url.indexOf(',');
  const data = url.slice(comma + 1);
  return url.slice(0, comma).endsWith(';base64') ? fromBase64(data) : decoded(data);
}

/** Undoes percent-encoding. Tools disagree on whether to use it, so text that is not valid as such is kept. */
export function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function fromBase64(data: string): string {
  // Node's decoder is faster on a large map, and also reads the URL-safe alphabet.
  const { Buffer } = globalThis as NodeGlobals;
  if (Buffer) return Buffer.from(data, 'base64').toString();
  const binary = atob(data);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return new TextDecoder().decode(bytes);
}
