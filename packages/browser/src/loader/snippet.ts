// The loader for a page without a bundler, to be pasted into a script element. It defines the global `tracefault`.
import { page } from '../page/page.ts';
import type { InitOptions } from '../setup/options.ts';
import { type Calls, createLoader } from './loader.ts';

interface SnippetOptions extends InitOptions {
  /** Where the page serves `tracefault.iife.js`. */
  src?: string;
}

const scope = globalThis as unknown as { tracefault: Calls };
const nonce = document.currentScript?.nonce;

function loadScript({ src = '/tracefault.iife.js' }: SnippetOptions): Promise<unknown> {
  return new Promise((onload, onerror) => {
    const fields = { src, nonce, crossOrigin: 'anonymous', onload, onerror };
    document.head.append(Object.assign(document.createElement('script'), fields));
  });
}

const loader: Calls<SnippetOptions> = createLoader<SnippetOptions>(async (options) => {
  await loadScript(options);
  const calls = scope.tracefault;
  // A site's catch-all page loads too, and defines nothing.
  if (calls === loader) throw new TypeError('no SDK');
  return {
    ...calls,
    init(given) {
      const own = { ...given };
      delete own.src;
      return calls.init(own);
    },
  };
});

scope.tracefault = loader;
page.capture ??= loader.capture;
