import { createRequire } from 'node:module';

/**
 * Runs `load` with a global `require`. OpenTelemetry's SDK is CommonJS, and in an ES module that esbuild has made,
 * it gets Node's own modules only from such a global. Elsewhere each module has its own, which hides this one.
 */
export function withGlobalRequire<T>(load: () => T): T {
  if ('require' in globalThis) return load();
  Reflect.set(globalThis, 'require', createRequire(process.execPath));
  try {
    return load();
  } finally {
    Reflect.deleteProperty(globalThis, 'require');
  }
}
