import { read } from '@tracefault/core/internal';
import type { Hooks, Integration, OperationOptions } from '../integration/index.ts';
import { endWith } from './calls.ts';
import { processing, sending } from './messaging.ts';

interface Message {
  offset: string;
  headers?: Record<string, unknown>;
}

interface Delivery {
  topic: string;
  partition: number;
  message: Message;
}

interface Runner {
  consumerGroup: { groupId: string };
  eachMessage?: unknown;
}

interface Retry {
  retries?: number;
}

const DEFAULT_RETRIES = 5;

/** How often each group's consumer tries a message again before it crashes. */
const retries = new Map<string, number>();
/** For each runner and partition, the offset that was tried last and how often. */
const tries = new WeakMap<Runner, Map<string, { offset: string; attempt: number }>>();

function describe(runner: Runner, { topic, partition, message }: Delivery): OperationOptions {
  const { offset, headers = {} } = message;
  const { groupId } = runner.consumerGroup;
  if (!tries.has(runner)) tries.set(runner, new Map());
  const [partitions, key] = [tries.get(runner)!, `${topic} ${partition}`];
  const last = partitions.get(key);
  const attempt = last?.offset === offset ? last.attempt + 1 : 1;
  partitions.set(key, { offset, attempt });

  const more = {
    'messaging.consumer.group.name': groupId,
    'messaging.destination.partition.id': String(partition),
    'messaging.kafka.offset': Number(offset),
    'job.attempt': attempt,
  };
  return {
    ...processing('kafka', topic, more),
    headers,
    willRetry: (error) => attempt <= (retries.get(groupId) ?? DEFAULT_RETRIES) && read(error, 'retriable') !== false,
  };
}

function patchRunner({ prototype }: { prototype: object }, hooks: Hooks): void {
  hooks.before(prototype, 'processEachMessage', (runner: Runner) => {
    hooks.around(runner, 'eachMessage', (_, [delivery]: [Delivery], proceed) =>
      hooks.withOperation(describe(runner, delivery), proceed),
    );
  });
  // A batch is on the trace of its first message.
  hooks.before(prototype, 'processEachBatch', (runner: Runner) => {
    hooks.around(runner, 'eachBatch', (_, [{ batch }]: [{ batch: Delivery & { messages: Message[] } }], proceed) => {
      const { topic, partition, messages } = batch;
      return hooks.withOperation(describe(runner, { topic, partition, message: messages[0]! }), proceed);
    });
  });
}

function patchClient({ prototype }: { prototype: object }, hooks: Hooks): void {
  hooks.before(prototype, 'consumer', (client: object, [{ groupId, retry }]: [{ groupId: string; retry?: Retry }]) => {
    const key = Object.getOwnPropertySymbols(client).find(({ description }) => description?.endsWith('clusterRetry'));
    const ofClient = key && (read(client, key) as Retry | undefined);
    retries.set(groupId, retry?.retries ?? ofClient?.retries ?? DEFAULT_RETRIES);
  });
  hooks.around(prototype, 'producer', (_self, _args, proceed: () => object) => watchProducer(proceed(), hooks));
}

interface Sent {
  topic: string;
  messages: Message[];
}

function watchProducer(producer: object, hooks: Hooks): object {
  function withHeaders(sent: Sent, headers: object): Sent {
    if (Object.keys(headers).length === 0) return sent;
    return { ...sent, messages: sent.messages.map((each) => ({ ...each, headers: { ...headers, ...each.headers } })) };
  }
  hooks.around(producer, 'send', (_, args: [Sent], proceed) => {
    const step = hooks.startStep(sending('kafka', args[0].topic));
    args[0] = withHeaders(args[0], step.headers());
    return endWith(step, proceed);
  });
  hooks.around(producer, 'sendBatch', (_, args: [{ topicMessages: Sent[] }], proceed) => {
    const { topicMessages } = args[0];
    const step = hooks.startStep(sending('kafka', [...new Set(topicMessages.map(({ topic }) => topic))].join()));
    args[0] = { ...args[0], topicMessages: topicMessages.map((sent) => withHeaders(sent, step.headers())) };
    return endWith(step, proceed);
  });
  return producer;
}

/** KafkaJS. */
export const kafkajs: Integration = {
  name: 'kafkajs',
  instrumentation: '@opentelemetry/instrumentation-kafkajs',
  packages: [{ name: 'kafkajs', files: { 'src/consumer/runner.js': patchRunner, 'src/index.js': patchClient } }],
};
