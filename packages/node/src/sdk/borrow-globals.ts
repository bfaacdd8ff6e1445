import { createRequire } from 'node:module';
import * as api from '@opentelemetry/api';
import { read, safely } from '@tracefault/core/internal';
import { LOGS_GLOBAL, apiGlobal, findLoggerProvider, findTracerProvider } from '@tracefault/otel/internal';

type Registrar = Record<string, (...args: unknown[]) => unknown>;

/** Hears what happens to the tracer provider. */
export interface ProviderListener {
  /** One has been registered: ours, or later the app's. */
  onProvider: () => void;
  /** The app is about to register its own. */
  onReplaced: () => void;
  /** Somebody has asked ours for a tracer. */
  onTracer: (name: string) => void;
}

/** The API's slots, each with the method that fills it. `logs` came with version 1.10. */
const SETTERS = {
  context: 'setGlobalContextManager',
  propagation: 'setGlobalPropagator',
  trace: 'setGlobalTracerProvider',
  logs: 'setGlobalLoggerProvider',
} as const;

/**
 * Lets `register` fill OpenTelemetry's empty globals, and gives each back when the app registers its own: the API
 * keeps the first registration, and would ignore the app's without a word. Returns the function that gives back all.
 * From 1.10 on, `import` and `require` load separate copies of the API, so `appApis` names the app's.
 */
export function borrowGlobals(register: () => void, listener: ProviderListener, appApis: unknown[]): () => void {
  const before: Record<string, unknown> = { ...(apiGlobal() as object), logs: findLoggerProvider() };
  register();
  listener.onProvider();
  const held = new Map<string, () => void>();
  const giveBack = (slot: string): void => held.get(slot)?.();

  for (const [slot, setter] of Object.entries(SETTERS)) {
    const current = (): unknown => (slot === 'logs' ? findLoggerProvider() : read(apiGlobal(), slot));
    const ours = current();
    if (before[slot] || !ours) continue;
    const registrars = new Set([api, ...appApis].map((copy) => read(copy, slot)).filter(Boolean) as Registrar[]);
    held.set(slot, () => {
      held.delete(slot);
      for (const registrar of registrars) delete registrar[setter];
      if (current() !== ours) return;
      for (const registrar of registrars) registrar.disable!();
      if (slot === 'logs') Reflect.deleteProperty(globalThis, LOGS_GLOBAL);
    });
    for (const registrar of registrars) {
      registrar[setter] = (...args) => {
        giveBack(slot);
        if (slot !== 'trace') return registrar[setter]!(...args);
        // `api-logs` cannot be watched, and an SDK registers its logger provider next.
        giveBack('logs');
        listener.onReplaced();
        const isAccepted = registrar[setter]!(...args);
        listener.onProvider();
        return isAccepted;
      };
    }
  }
  if (held.has('trace'))
    followSuccessor(findTracerProvider() as api.TracerProvider, () => !held.has('trace'), listener);
  return () => [...held.keys()].forEach(giveBack);
}

/** Modules and instrumentations keep their tracers, so those of a retired provider pass spans to the one after it. */
function followSuccessor(provider: api.TracerProvider, isRetired: () => boolean, { onTracer }: ProviderListener): void {
  const getTracer = provider.getTracer.bind(provider);
  provider.getTracer = (...scope) => {
    onTracer(scope[0]);
    const own = getTracer(...scope);
    const current = (): api.Tracer => {
      const successor = isRetired() && (findTracerProvider() as api.TracerProvider | undefined);
      return successor && successor !== provider ? successor.getTracer(...scope) : own;
    };
    return {
      startSpan: (...args) => current().startSpan(...args),
      startActiveSpan: (...args: unknown[]) => (current() as unknown as Registrar).startActiveSpan!(...args),
    } as api.Tracer;
  };
}

/** The copies of the API that a script would load: the CommonJS one and, where there is one, the ES module beside it. */
export function loadApisOf(script: string): unknown[] {
  const load = createRequire(script);
  const path = safely(() => load.resolve('@opentelemetry/api'));
  const paths = new Set(path ? [path, path.replace(/\.cjs$/, '.mjs')] : []);
  return [...paths].map((each) => safely((): unknown => load(each)));
}
