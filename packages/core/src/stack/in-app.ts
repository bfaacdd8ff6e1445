const NOT_THE_APP =
  /(^|[\\/])node_modules[\\/]|^(node|bun|ext|deno|wasm|jsr|npm|cloudflare|[\w-]*extension|webkit-masked-url):|^(internal\/|<|\[native|native$|self-hosted$|index \d+$)/;

/** Whether a file is the app's own, rather than the runtime's, a dependency's or a browser extension's. */
export function isInApp(file: string): boolean {
  return !NOT_THE_APP.test(file);
}
