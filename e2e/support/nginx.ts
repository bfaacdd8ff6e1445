import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { start } from './processes.ts';
import { systemProgram } from './system.ts';

/** Runs nginx in a folder for one test, with the `location` blocks of one server. */
export async function startNginx(dir: string, port: number, locations: string): Promise<void> {
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path "${dir}/${name}";`,
  );
  writeFileSync(
    join(dir, 'nginx.conf'),
    `daemon off; master_process off; pid "${dir}/pid"; events {}
    http { access_log off; ${temporary.join(' ')} server { listen 127.0.0.1:${port}; ${locations} } }`,
  );
  const nginx = await systemProgram(['nginx', '/usr/sbin/nginx'], ['nginx-light']);
  const { child } = start(nginx, ['-p', dir, '-e', join(dir, 'log'), '-c', join(dir, 'nginx.conf')]);
  onTestFinished(() => void child.kill('SIGKILL'));
  await vi.waitFor(() => fetch(`http://127.0.0.1:${port}/`), 30_000);
}
