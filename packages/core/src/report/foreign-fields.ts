import { isError, isObject, read, readText, safely, show } from '../value/read.ts';

// What a layer shows elsewhere, and what belongs to the transport rather than to the failure.
const LEFT_OUT =
  /^(_.*|jse_.*|ase_errors|name|message|stack|code|cause|errors|suppressed|config|options|req(uest)?|res(ponse)?|socket|agent|client|connection|domain|headers|body|cert|output|is[A-Z].*|expose|statusCode|issues)$/;

function isPlainData(value: unknown): boolean {
  if (!isObject(value)) return value !== null;
  const prototype: unknown = safely((): unknown => Object.getPrototypeOf(value));
  // An object literal of any realm has at most one prototype.
  return !!safely(
    () => Array.isArray(value) || value instanceof Date || !prototype || !Object.getPrototypeOf(prototype),
  );
}

/** The issues of zod, valibot and other Standard Schema validators, without the input that they may hold. */
export function issuesOf(error: unknown): { path: string; message?: string; code?: unknown }[] | undefined {
  return safely(() => {
    const issues = read(error, 'issues');
    if (!Array.isArray(issues)) return undefined;
    return issues.slice(0, 1000).map((issue) => ({
      path: [read(issue, 'path') ?? []]
        .flat()
        .map((step) => show(read(step, 'key') ?? step))
        .join('.'),
      message: typeof issue === 'string' ? issue : readText(issue, 'message'),
      code: read(issue, 'code'),
    }));
  });
}

/** The fields that explain an error which is not a fault, not yet redacted. */
export function foreignFields(error: object): object {
  const own = (safely(() => Object.keys(error)) ?? [])
    .filter((key) => !LEFT_OUT.test(key))
    .map((key) => [key, read(error, key)] as const)
    .filter(([, value]) => isPlainData(value) || isError(value));
  // Where axios, got and ky keep the request.
  const request = read(error, 'config') ?? read(error, 'options') ?? read(error, 'request');
  const url = readText(request, 'url') ?? readText(read(request, 'url'), 'href');
  const base = url?.includes('://') ? undefined : readText(request, 'baseURL');
  const spawned = read(error, 'spawnargs');
  const info = read(error, 'jse_info'); // verror
  return {
    method: readText(request, 'method')?.toUpperCase(),
    url: base ? `${base.replace(/\/$/, '')}/${url?.replace(/^\//, '') ?? ''}` : url,
    issues: issuesOf(error),
    ...safely(() => ({ ...(info as object) })),
    ...Object.fromEntries(own.filter(([, value]) => value !== undefined)),
    // As one text, in which the rules see what follows a flag such as `--password`.
    ...(Array.isArray(spawned) && { spawnargs: spawned.map(show).join(' ') }),
  };
}
