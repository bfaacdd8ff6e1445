import type { Hooks, Integration, Operation } from '../integration/index.ts';
import { processing, sending } from './messaging.ts';

interface Message {
  fields: { deliveryTag: number; redelivered?: boolean };
  properties: { headers?: object; messageId?: string };
}

type Consumer = (message: Message | null) => unknown;

/** Each channel's operations that wait for their message to be acknowledged, by delivery tag. */
const waiting = new WeakMap<object, Map<number, Operation>>();

/** amqplib does not wait for a consumer, so a rejection stays Node's to tell of. A message's work ends as it is settled. */
function watchConsumer(channel: object, args: [string, Consumer, { noAck?: boolean }?], hooks: Hooks): void {
  const [queue, consumer, options] = args;
  if (typeof consumer !== 'function') return;
  // The broker makes up such a name for each connection.
  const name = queue.startsWith('amq.gen-') ? '(temporary)' : queue;
  args[1] = (message) => {
    if (!message || !hooks.isOn()) return consumer(message);
    const { fields, properties } = message;
    const more = { 'messaging.message.id': properties.messageId, 'messaging.rabbitmq.redelivered': fields.redelivered };
    const operation = hooks.startOperation({ ...processing('rabbitmq', name, more), headers: properties.headers });
    if (!waiting.has(channel)) waiting.set(channel, new Map());
    if (!options?.noAck) waiting.get(channel)!.set(fields.deliveryTag, operation);
    try {
      return operation.run(() => consumer(message));
    } finally {
      if (options?.noAck) operation.end();
    }
  };
}

/** Ends the operation of a message, or of all up to it. */
function settle(channel: object, tag: number, isUpTo: boolean | undefined, willRetry: boolean): void {
  const operations = waiting.get(channel) ?? new Map<number, Operation>();
  for (const each of isUpTo ? [...operations.keys()].filter((other) => other <= tag) : [tag]) {
    operations.get(each)?.end({ willRetry });
    operations.delete(each);
  }
}

function patchChannels({ Channel: { prototype } }: { Channel: { prototype: object } }, hooks: Hooks): void {
  hooks.before(prototype, 'consume', (channel: object, args: [string, Consumer]) =>
    watchConsumer(channel, args, hooks),
  );
  type Settling = [Message, boolean?, boolean?];
  hooks.before(prototype, 'ack', (channel: object, [{ fields }, isUpTo]: Settling) =>
    settle(channel, fields.deliveryTag, isUpTo, false),
  );
  hooks.before(prototype, 'nack', (channel: object, [{ fields }, isUpTo, requeue = true]: Settling) =>
    settle(channel, fields.deliveryTag, isUpTo, requeue),
  );
  hooks.before(prototype, 'reject', (channel: object, [{ fields }, requeue = true]: Settling) =>
    settle(channel, fields.deliveryTag, false, requeue),
  );
  hooks.before(prototype, 'ackAll', (channel: object) => settle(channel, Infinity, true, false));
  hooks.before(prototype, 'nackAll', (channel: object, [requeue = true]: [boolean?]) =>
    settle(channel, Infinity, true, requeue),
  );
  hooks.before(prototype, 'toClosed', (channel: object) => settle(channel, Infinity, true, true));

  hooks.before(prototype, 'publish', (_, args: [string, string, unknown, { headers?: object }?]) => {
    const [exchange, key, , options] = args;
    const step = hooks.startStep(sending('rabbitmq', exchange || (key.startsWith('amq.') ? '(temporary)' : key)));
    args[3] = { ...options, headers: { ...step.headers(), ...options?.headers } };
    step.end();
  });
}

/** amqplib, the client of RabbitMQ. */
export const amqplib: Integration = {
  name: 'amqplib',
  instrumentation: '@opentelemetry/instrumentation-amqplib',
  packages: [
    { name: 'amqplib', files: { 'lib/channel_model.js': patchChannels, 'lib/callback_model.js': patchChannels } },
  ],
};
