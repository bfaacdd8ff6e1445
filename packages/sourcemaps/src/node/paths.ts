import { safely } from '@tracefault/core/internal';
import { homedir } from 'node:os';
import { posix, win32, type PlatformPath } from 'node:path';
import { decoded } from '../source/url.ts';

const WINDOWS = /^(?:[a-z]:[\\/]|\\\\)/i;
const URL_SCHEME = /^[a-z][\w+.-]+:/i;
// webpack://name/./src/a.ts, also as source-map-support prints it: /app/dist/webpack:/name/src/a.ts.
const WEBPACK = /(?:^webpack:\/\/(?:@[^/]+\/)?[^/]*|[\\/]webpack:[\\/](?:@[^\\/]+[\\/])?[^\\/]+)[\\/]([^?]*)/;

// By the path's own form rather than by this machine's, so that both kinds behave alike everywhere.
const flavour = (path: string): PlatformPath => (WINDOWS.test(path) ? win32 : posix);

/** The absolute path that a frame's file names, or `undefined` if it names none. */
export function toPath(file: string, root: string): string | undefined {
  const inProject = WEBPACK.exec(file)?.[1];
  if (inProject !== undefined) return flavour(root).resolve(root, inProject);
  const path = file.startsWith('file://') ? fromFileUrl(file) : file;
  return WINDOWS.test(path) || path.startsWith('/') ? flavour(path).normalize(path) : undefined;
}

/** The absolute path that a reference in the file `from` names, or `undefined` for a URL of another kind. */
export function resolveReference(reference: string, from: string, root: string): string | undefined {
  const absolute = toPath(reference, root);
  if (absolute !== undefined || URL_SCHEME.test(reference) || reference.startsWith('\0')) return absolute;
  return flavour(from).resolve(from, '..', reference.replaceAll('\\', '/'));
}

/** Whether reading a path would reach a Windows share other than the one that the app runs from. */
export function isRemote(path: string, root: string): boolean {
  return path.startsWith('\\\\') && win32.parse(path).root.toLowerCase() !== win32.parse(root).root.toLowerCase();
}

/** Where systems keep people's home folders. */
const HOME = /^(?:[a-z]:|\/var|\/mnt\/[a-z])?\/(?:home|Users)\/[^/]+\//i;

function ownHome(path: string, folder: string): string | undefined {
  const home = `${folder.replaceAll('\\', '/').replace(/\/$/, '')}/`;
  // A service's home, such as `/app`, is no person's.
  return home.split('/').length > 3 && path.startsWith(home) ? home : undefined;
}

/** A path as it is reported: with forward slashes, and free of where the app is installed and whose home that is. */
export function displayPath(path: string, root: string, homeFolder: string = safely(homedir) ?? ''): string {
  const kind = flavour(path);
  const slashed = (text: string): string => text.replaceAll(kind.sep, '/');
  if (kind !== flavour(root)) return slashed(path);
  const relative = slashed(kind.relative(root, path));
  const home = HOME.exec(slashed(path))?.[0] ?? ownHome(slashed(path), homeFolder);
  const namesHome = home !== undefined && !`${slashed(root)}/`.startsWith(home);
  if (!relative.startsWith('../') && !kind.isAbsolute(relative) && !namesHome) return relative;

  const dependency = slashed(path).lastIndexOf('/node_modules/');
  if (dependency >= 0) return slashed(path).slice(dependency + 1);
  if (namesHome) return `~/${slashed(path).slice(home.length)}`;
  const shared = kind.resolve(root, /^(?:\.\.\/)*/.exec(relative)![0]);
  return shared === kind.parse(shared).root ? slashed(path) : relative;
}

function fromFileUrl(url: string): string {
  const path = decoded(url.slice('file://'.length).replace(/[?#].*/s, '')).replace(/^localhost\//, '/');
  if (/^\/[a-z]:/i.test(path)) return path.slice(1);
  return path.startsWith('/') ? path : `\\\\${path}`;
}
