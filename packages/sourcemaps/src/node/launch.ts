import { read, safely } from '@tracefault/core/internal';

/** How the app was started. */
export interface Launch {
  /** The script that was named, which may lack its extension or be a folder. */
  script: string | undefined;
  cwd: string;
  env: Readonly<Record<string, string | undefined>>;
}

const PM2_CONTAINER = /[\\/]pm2[\\/]lib[\\/]ProcessContainer\w*\.js$/;

/** How the app was started. PM2 starts a script of its own, which only later takes on the app's name, folder and variables. */
export function readLaunch(): Launch {
  const [script, { env }] = [process.argv[1], process];
  // It may have been deleted, as an old release's folder is.
  const cwd = safely(() => process.cwd()) ?? '/';
  if (!PM2_CONTAINER.test(script ?? '')) return { script, cwd, env };

  // In cluster mode, the app's variables are still in one.
  const packed = safely((): unknown => JSON.parse(env.pm2_env!)) ?? {};
  const given = Object.keys(packed).map((name): [string, string] => [name, String(read(packed, name))]);
  const all = { ...env, ...Object.fromEntries(given) };
  return { script: all.pm_exec_path ?? script, cwd: all.pm_cwd ?? cwd, env: all };
}
