// On a server, a path in a message is a request's or a file's. A page has no files, and takes every path for a URL.
import { settings } from '../../settings/settings.ts';
import { hideHome } from '../personal.ts';
import { hidePathTokens } from '../url-tokens.ts';

/** A path that begins a word, with the words before it that say whether it is a request's or a file's. */
const PATH = /(^|[A-Z]{3} |, \w+ '|[\s"'`(=[])(\/[\w/.@~%:+=-]*[\w=-])/g;
const ON_DISK = /^\/(tmp|var|home|Users|usr|opt|srv|etc|mnt|data|private|proc|root|nix|run|app|work\w*)\/|node_modules/;
const NAMES_CODE = /\.([cm]?[jt]sx?|json)\b/;

function hideInPath(all: string, lead: string, path: string): string {
  const isFile = lead.startsWith(',') || (lead.length < 4 && ON_DISK.test(path));
  return isFile ? all : lead + hidePathTokens(path);
}

/** Hides the tokens in the paths of requests, and the home folders in those of code, as in a quoted stack. */
export function cleanPaths(text: string): string {
  const withoutHomes = text.replace(/.+/g, (line) => (NAMES_CODE.test(line) ? hideHome(line) : line));
  return settings.redact?.disable?.includes('url-token') ? withoutHomes : withoutHomes.replace(PATH, hideInPath);
}
