import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ROOT, start } from '../../../e2e/support/processes.ts';

export interface Launch {
  env?: NodeJS.ProcessEnv;
  flags?: string[];
  node?: string;
}

/** A scratch app that can resolve the workspace's packages, with a temporary folder of its own for the spool. */
export function scratchApp(files: Record<string, string>, finished = onTestFinished, parent = join(ROOT, '.tmp')) {
  mkdirSync(parent, { recursive: true });
  const dir = mkdtempSync(join(parent, 'app-'));
  finished(() => rmSync(dir, { recursive: true, force: true }));
  mkdirSync(join(dir, 'tmp'));
  const write = (more: Record<string, string>) => {
    for (const [name, text] of Object.entries(more)) writeFileSync(join(dir, name), text);
  };
  write({ 'package.json': '{ "name": "scratch", "type": "module" }', ...files });

  const launch = (file = 'main.js', { env, flags = [], node = process.execPath }: Launch = {}) => {
    const started = start(node, [...flags, file], { cwd: dir, env: { TMPDIR: join(dir, 'tmp'), ...env } });
    finished(() => void started.child.kill('SIGKILL'));
    return { ...started, ended: started.ended.then((end) => ({ ...end, signal: started.child.signalCode })) };
  };
  return {
    dir,
    write,
    launch,
    /** Runs a file that has to succeed, and resolves to the JSON on its last line, if any. */
    async run(file?: string, options?: Launch) {
      const { status, stdout, stderr } = await launch(file, options).ended;
      if (status !== 0 || stderr) throw new Error(`exited with ${status}\n${stdout}\n${stderr}`);
      return JSON.parse(stdout.trim().split('\n').at(-1) || 'null');
    },
  };
}
