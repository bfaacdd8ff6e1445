let pool = '';

/** Random bytes as hex digits. They are drawn in bulk, because each draw costs as much as making an error. */
export function randomHex(bytes: number): string {
  if (pool.length < 2 * bytes) {
    const drawn = crypto.getRandomValues(new Uint8Array(1024));
    pool = Array.from(drawn, (byte) => byte.toString(16).padStart(2, '0')).join('');
  }
  const hex = pool.slice(0, 2 * bytes);
  pool = pool.slice(2 * bytes);
  return hex;
}
