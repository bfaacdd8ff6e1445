import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { safely } from '@tracefault/core/internal';

const NAME = '@tracefault/node/register';
const FLAG = /(?<=^|\s)(--import|--require|-r)([= ]\s*)"?@tracefault\/node\/register"?(?=\s|$)/g;

/** The file that a flag has found from this folder, as that flag takes it. */
function locate(flag: string): string | undefined {
  const path = safely(() => createRequire(resolve('node')).resolve(NAME));
  return path && flag === '--import' ? pathToFileURL(path.replace(/\.cjs$/, '.mjs')).href : path;
}

/**
 * Puts the preload's file in place of its name in what child processes inherit. One that starts in a folder from which
 * the package cannot be found would otherwise not start at all.
 */
export function anchorPreload(): void {
  const { execArgv, env } = process;
  for (const [index, argument] of execArgv.entries()) {
    if (!argument.endsWith(NAME)) continue;
    const flag = argument === NAME ? execArgv[index - 1]! : argument.slice(0, -NAME.length - 1);
    const file = /^(--import|--require|-r)$/.test(flag) && locate(flag);
    if (file) execArgv[index] = argument.slice(0, -NAME.length) + file;
  }
  if (!env.NODE_OPTIONS?.includes(NAME)) return;
  env.NODE_OPTIONS = env.NODE_OPTIONS.replace(FLAG, (given, flag: string, between: string) => {
    const file = locate(flag);
    return file ? flag + between + JSON.stringify(file) : given;
  });
}
