// The loader for a page without a bundler, to be pasted into a script element. It defines the global `tracefault`.
import { page } from '../page/page.ts';
import type { InitOptions } from '../setup/options.ts';
import { claimGlobal, restoreGlobal, scope } from './global.ts';
import { type Calls, createLoader } from './loader.ts';

interface SnippetOptions extends InitOptions {
  /** Where the page serves `tracefault.iife.js`. */
  src?: string;
}

const nonce = document.currentScript?.nonce;

function loadScript({ src = '/tracefault.iife.js' }: SnippetOptions): Promise<unknown> {
  return new Promise((onload, onerror) => {
    const fields = { src, nonce, crossOrigin: 'anonymous', onload, onerror };
    document.head.append(Object.assign(document.createElement('script'), fields));
  });
}

const loader: Calls<SnippetOptions> = createLoader<SnippetOptions>(async (options) => {
  await loadScript(options);
  const calls = scope.tracefault as Calls;
  // A site's catch-all page loads too, and defines nothing.
  if (calls === page.global!.calls) throw new TypeError('no SDK');
  restoreGlobal();
  Object.assign(own, calls, { ...own });
  return {
    ...calls,
    init(given) {
      const known = { ...given };
      delete known.src;
      return calls.init(known);
    },
  };
});

const own: Calls<SnippetOptions> = {
  ...loader,
  init(options) {
    claimGlobal(own, options);
    return loader.init(options);
  },
};

scope.tracefault = own;
page.capture ??= loader.capture;
