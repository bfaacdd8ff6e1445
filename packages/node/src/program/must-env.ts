import { define } from '@tracefault/core';

class MissingVariable
  extends /* @__PURE__ */ define('env.missing', {
    name: 'MissingVariable',
    message: (c: { variable: string; state: string }) => `the environment variable ${c.variable} is ${c.state}`,
    hint: 'Set it before the program starts.',
  }) {}

/** The value of an environment variable. One that is unset, empty or blank throws an error with code `env.missing`. */
export function mustEnv(name: string): string {
  const value = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
  if (value?.trim()) return value;
  throw new MissingVariable(
    { variable: name, state: value === undefined ? 'not set' : 'empty' },
    { stackStart: mustEnv },
  );
}
