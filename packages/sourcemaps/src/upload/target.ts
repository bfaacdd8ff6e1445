import { Invalid } from '@tracefault/core';

/** Where source maps are uploaded. */
export interface UploadOptions {
  /** The dashboard. Default: `TRACEFAULT_ENDPOINT`, else `http://127.0.0.1:4318`. */
  endpoint?: string;
  /** The dashboard's token, if it has one. Default: `TRACEFAULT_TOKEN`. */
  token?: string;
  /** Also files each map under this release and its script's path. Default: `TRACEFAULT_RELEASE`. */
  release?: string;
}

/** Upload options with their defaults filled in. */
export interface Target extends Omit<UploadOptions, 'endpoint'> {
  url: URL;
}

const DEFAULT_ENDPOINT = 'http://127.0.0.1:4318';

/** Understands an endpoint as people type it: without a scheme, with a trailing slash, or with an OTLP path. */
export function resolveTarget({ endpoint, token, release }: UploadOptions): Target {
  const given = setting(endpoint, 'TRACEFAULT_ENDPOINT') ?? DEFAULT_ENDPOINT;
  const base = (given.includes('://') ? given : `http://${given}`).replace(/(?:\/v1\/(?:traces|logs))?\/*$/, '');
  const url = URL.canParse(base) ? new URL(`${base}/api/sourcemaps`) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash) {
    throw new Invalid(`the endpoint must be the dashboard's URL without credentials, such as ${DEFAULT_ENDPOINT}`);
  }
  const secret = setting(token, 'TRACEFAULT_TOKEN');
  if (secret && /[^!-~]/.test(secret)) throw new Invalid('the token must be ASCII characters without spaces');
  return { url, token: secret, release: setting(release, 'TRACEFAULT_RELEASE') };
}

function setting(given: string | undefined, variable: string): string | undefined {
  return (given || process.env[variable])?.trim().replace(/^(["'])(.*)\1$/, '$2') || undefined;
}
