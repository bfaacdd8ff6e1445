let pool = '';

/** Random bytes as hex digits. They are drawn in bulk, because each draw costs as much as making an error. */
export function randomHex(bytes: number): string {
  if (pool.length < 2 * bytes) {
    pool = Array.from(crypto.getRandomValues(new Uint8Array(1024)), (byte) => (byte + 256).toString(16).slice(1)).join(
      '',
    );
  }
  const hex = pool.slice(0, 2 * bytes);
  pool = pool.slice(2 * bytes);
  return hex;
}
