import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** The variables for a child. None of the developer's may send a peer's data anywhere. */
export function cleanEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(OTEL|SENTRY|TRACEFAULT)_/.test(name)));
}

/** Runs a program in a process of its own, and resolves to the JSON on its last line. */
export async function measureIn<T>(
  program: URL | string,
  args: readonly string[],
  env: NodeJS.ProcessEnv = {},
): Promise<T> {
  const path = typeof program === 'string' ? program : fileURLToPath(program);
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', path, ...args], {
    env: { ...cleanEnvironment(), ...env },
  });
  return JSON.parse(stdout.trim().split('\n').at(-1) ?? '') as T;
}

/** Measures each name once a round, in an order that turns, so that changing load falls on all alike. */
export async function inRounds<Name extends string, Sample = number>(
  names: readonly Name[],
  rounds: number,
  measure: (name: Name) => Promise<Sample>,
): Promise<Record<Name, Sample[]>> {
  const samples = Object.fromEntries(names.map((name): [Name, Sample[]] => [name, []])) as Record<Name, Sample[]>;
  for (let round = 0; round < rounds; round++) {
    for (let place = 0; place < names.length; place++) {
      const name = names[(round + place) % names.length]!;
      samples[name].push(await measure(name));
    }
  }
  return samples;
}
