import type { ArgumentsHost } from '@nestjs/common';
import { read } from '@tracefault/core/internal';
import type { Hooks, Integration, PackagePatches, Patch } from '../../integration/index.ts';
import { NEST } from '../../request/status.ts';
import { nestServed } from './internals.ts';

/** Sees each error of an HTTP request before the app's filters do. */
function patchRequests({ ExceptionsHandler }: { ExceptionsHandler: { prototype: object } }, hooks: Hooks): void {
  hooks.before(ExceptionsHandler.prototype, 'next', (_, [error, host]: [unknown, ArgumentsHost]) =>
    hooks.failRequest(nestServed(host), error),
  );
}

/** Sees each error of a gateway's message. A `WsException` is the answer that the app has chosen. */
function patchGateways({ WsExceptionsHandler }: { WsExceptionsHandler: { prototype: object } }, hooks: Hooks): void {
  hooks.before(WsExceptionsHandler.prototype, 'handle', (_, [error, host]: [unknown, ArgumentsHost]) => {
    const status = read(error, 'getError') ? 400 : (NEST.statusOn(error) ?? 500);
    const pattern: unknown = host.getArgs().at(-1);
    const context = typeof pattern === 'string' ? { 'operation.name': `process ${pattern}` } : undefined;
    hooks.currentOperation()?.fail(error, { status, context });
  });
}

/** Its logger writes to the process's streams, and not through the console. */
function patchLogger({ Logger }: { Logger: { prototype: object } }, hooks: Hooks): void {
  for (const target of [Logger, Logger.prototype]) {
    for (const [method, level] of Object.entries({ fatal: 'error', error: 'error', warn: 'warn' } as const)) {
      if (method in target) hooks.before(target, method, (_, values: unknown[]) => hooks.noteLog(level, values));
    }
  }
}

function nestPackage(name: string, file: string, patch: Patch): PackagePatches {
  return {
    name,
    files: { [file]: patch },
    modules: { [file]: patch },
    // It is slow to load, and cannot run without reflect-metadata.
    imports: ({ version }) => parseInt(version) >= 12 && 'getMetadata' in Reflect,
  };
}

/** NestJS. */
export const nest: Integration = {
  name: 'nest',
  packages: [
    nestPackage('@nestjs/core', 'exceptions/exceptions-handler.js', patchRequests),
    nestPackage('@nestjs/common', 'services/logger.service.js', patchLogger),
    nestPackage('@nestjs/websockets', 'exceptions/ws-exceptions-handler.js', patchGateways),
  ],
};
