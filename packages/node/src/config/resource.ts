import { hostname, release } from 'node:os';
import { read, safely } from '@tracefault/core/internal';
import { type Attributes, SCOPE_NAME, SDK_VERSION, findTracerProvider } from '@tracefault/otel/internal';
import { findDeployment } from './deployment.ts';
import { findApp } from './manifest.ts';
import type { Options } from './options.ts';
import { type Setting, entriesOf, splitEntry } from './setting.ts';
import type { Variables } from './variables.ts';

/** Where OpenTelemetry's name differs from Node's. */
const OS_TYPES: Partial<Record<NodeJS.Platform, string>> = { win32: 'windows', sunos: 'solaris' };

/**
 * What describes this process. Later wins: what is detected, the variables, the app's provider, the options.
 * OpenTelemetry's own process detector is not used, because it exports the command line and any secret on it.
 */
export function resolveResource(options: Options, variables: Variables, findsRelease: boolean): Attributes {
  const joined = providerResource();
  const app = findApp(options.root);
  const entries = [
    ['service.name', app.name],
    ['host.name', hostname()],
    ['os.type', OS_TYPES[process.platform] ?? process.platform],
    ['os.version', release()],
    ['process.pid', process.pid],
    ['process.runtime.name', 'nodejs'],
    ['process.runtime.version', process.versions.node],
    ['telemetry.sdk.language', 'nodejs'],
    ['telemetry.sdk.name', SCOPE_NAME],
    ['telemetry.sdk.version', SDK_VERSION],
    ...(variables.parse(['OTEL_RESOURCE_ATTRIBUTES'], parseAttributes) ?? []),
    ['service.name', variables.text('OTEL_SERVICE_NAME')?.value],
    ...Object.entries(joined).filter(
      ([key, value]) =>
        typeof value !== 'object' &&
        !/^process\.command|^unknown_service/.test(key === 'service.name' ? String(value) : key),
    ),
    ['service.name', options.service?.trim()],
    ['service.version', options.release?.trim()],
    ['deployment.environment.name', options.environment?.trim()],
  ];
  const resource = toAttributes(entries);
  if (!findsRelease) return resource;
  const found = toAttributes(findDeployment(variables, app.version));
  // The attribute's former name, which a guess under the new one would hide.
  if ('deployment.environment' in resource) delete found['deployment.environment.name'];
  return { ...found, ...resource };
}

function toAttributes(entries: readonly unknown[][]): Attributes {
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined && value !== '')) as Attributes;
}

/** One wrong entry discards them all, as the specification says. A colon is part of a key, unless there is no `=`. */
function parseAttributes(given: Setting): [string, string][] {
  return entriesOf(given).map((entry, index) => {
    const shape = entry.includes('=') ? /^([^=]+)=(.*)$/s : /^([^:\s]+)\s*:(.*)$/s;
    return splitEntry(entry, shape, `entry ${index + 1} of ${given.name}`);
  });
}

/** The resource of the app's provider, so that our records and its spans name the same service. No API offers it. */
function providerResource(): object {
  const provider = findTracerProvider();
  const resource = read(provider, '_resource') ?? read(read(provider, '_options'), 'resource');
  // Asking for `attributes` logs an error while a detector is still at work.
  const raw = safely(() => (resource as { getRawAttributes(): [string, unknown][] }).getRawAttributes());
  return raw
    ? Object.fromEntries(raw.filter(([, value]) => value !== undefined).reverse())
    : (read(resource, 'attributes') ?? {});
}
