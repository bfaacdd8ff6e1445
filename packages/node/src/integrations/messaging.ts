// OpenTelemetry's conventions for queues, which their integrations share.
import type { Attributes } from '@opentelemetry/api';
import type { OperationOptions, StepOptions } from '../integration/index.ts';

function describe(
  system: string,
  verb: string,
  queue: string,
  more?: Attributes,
): { name: string; attributes: Attributes } {
  const attributes = {
    'messaging.system': system,
    'messaging.operation.name': verb,
    'messaging.destination.name': queue,
  };
  const known = Object.entries(more ?? {}).filter(([, value]) => value !== undefined);
  return { name: `${verb} ${queue}`, attributes: { ...attributes, ...Object.fromEntries(known) } };
}

/** The step that puts something on a queue. */
export function sending(system: string, queue: string): StepOptions {
  return { kind: 'producer', ...describe(system, 'send', queue) };
}

/** The operation that processes a message. */
export function processing(system: string, queue: string, more?: Attributes): OperationOptions {
  return { kind: 'message', ...describe(system, 'process', queue, more) };
}
