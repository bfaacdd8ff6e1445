// On a server, a path in a message is a request's or a file's. A page has no files, and takes every path for a URL.
import { hideHome } from '../personal.ts';
import { hidePathTokens, hideUrlTokens } from '../url-tokens.ts';

/** A path that begins a word, with the words before it that say whether it is a request's or a file's. */
const PATH = /(^|[A-Z]{3} |, \w+ '|[\s"'`(=[])(\/[\w/.@~%:+=-]*[\w=-])/g;
const ON_DISK = /^\/(tmp|var|home|Users|usr|opt|srv|etc|mnt|data|private|proc|root|nix|run|app|work\w*)\/|node_modules/;
const NAMES_CODE = /\.([cm]?[jt]sx?|json)\b/;

function hideInPath(all: string, lead: string, path: string): string {
  const isFile = lead.startsWith(',') || NAMES_CODE.test(path) || (lead.length < 4 && ON_DISK.test(path));
  return isFile ? all : lead + hidePathTokens(path);
}

/** Hides the tokens in URLs, and in the paths of requests. */
export function hideTokensOnServer(text: string): string {
  return hideUrlTokens(text).replace(PATH, hideInPath);
}

/** Hides the home folders in the paths of code, as in a quoted stack. */
export function hideHomesOfCode(text: string): string {
  return text.replace(/.+/g, (line) => (NAMES_CODE.test(line) ? hideHome(line) : line));
}
