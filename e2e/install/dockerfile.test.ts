// No container engine is at hand, so the Dockerfile's steps run here, with a folder for the root of each stage.
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { logs, post } from '../../packages/dashboard/test/requests.ts';
import { failure } from '../../packages/dashboard/test/serving.ts';
import { QUIET } from '../support/on-demand.ts';
import { ROOT, run, start } from '../support/processes.ts';
import { freePort } from '../support/system.ts';
import { scratchFolder, snapshot } from './scratch.ts';

const scratch = scratchFolder();

/** Runs the steps, and gives the last stage. */
async function buildImage() {
  const stages = new Map();
  let stage;
  const inside = (text, { root } = stage) => text.replace(/(?<=^|[\s="])\/(?=(src|packed|app|data)\b)/g, `${root}/`);
  const steps = {
    FROM(text) {
      stage = { root: join(scratch, `stage-${stages.size}`), env: {} };
      stages.set(text.split(' AS ')[1], stage);
    },
    WORKDIR(path) {
      stage.cwd = inside(path);
      mkdirSync(stage.cwd, { recursive: true });
    },
    COPY(text) {
      if (text === '. .') return snapshot(stage.cwd);
      const [, name, from, to] = /^--from=(\w+) (\S+) (\S+)$/.exec(text);
      return cpSync(inside(from, stages.get(name)), inside(to), { recursive: true });
    },
    // Only the image has the user "node".
    RUN: (text) =>
      run('sh', ['-c', inside(text).replace('chown node', 'chown "$(id -u)"')], {
        cwd: stage.cwd,
        env: { ...QUIET, npm_config_prefer_offline: 'true' },
      }),
    ENV: (text) =>
      Object.assign(
        stage.env,
        Object.fromEntries(
          inside(text)
            .split(' ')
            .map((pair) => pair.split('=')),
        ),
      ),
    HEALTHCHECK: (text) => (stage.check = JSON.parse(text.split(' CMD ')[1])),
    ENTRYPOINT: (text) => (stage.entry = JSON.parse(inside(text))),
    CMD: (text) => (stage.args = JSON.parse(text)),
    ...{ USER() {}, VOLUME() {}, EXPOSE() {} },
  };
  for (const [, step, text] of readFileSync(join(ROOT, 'Dockerfile'), 'utf8').matchAll(/^(\w+) (.*)$/gm))
    await steps[step](text);
  return stage;
}

test('the image asks for a token, serves its pages, passes its health check, and keeps events over a restart', async () => {
  const { cwd, env: own, entry, args, check } = await buildImage();
  const launch = (env) => start(entry[0], [...entry.slice(1), ...args], { cwd, env });
  expect(await launch(own).ended).toMatchObject({ status: 1, stderr: expect.stringContaining('set TRACEFAULT_TOKEN') });

  const env = {
    ...own,
    TRACEFAULT_HOST: '127.0.0.1',
    TRACEFAULT_PORT: `${await freePort()}`,
    TRACEFAULT_TOKEN: 'the-token',
  };
  const url = `http://127.0.0.1:${env.TRACEFAULT_PORT}`;
  const health = async () => (await start(check[0], check.slice(1), { env }).ended).status;
  expect(await health()).toBe(1);
  for (const count of [1, 2]) {
    const { child, ended } = launch(env);
    onTestFinished(() => void child.kill('SIGKILL'));
    await vi.waitFor(async () => expect(await health()).toBe(0), 30_000);
    const headers = { authorization: 'Bearer the-token' };
    expect((await post(`${url}/v1/logs`, logs([failure('Boom')]))).status).toBe(401);
    await post(`${url}/v1/logs`, logs([failure('Boom')]), headers);
    expect(await (await fetch(`${url}/api/issues`, { headers })).json()).toMatchObject({ issues: [{ count }] });
    expect(await (await fetch(url)).text()).toContain('/assets/');
    child.kill('SIGTERM');
    expect((await ended).status).toBe(0);
  }
});
