import type { Writable } from 'node:stream';
import { Unavailable } from '@tracefault/core';
import type { Batch } from '../events/batch.ts';
import type { ReadOptions } from '../events/records.ts';
import { createDecoder } from '../receiver/decoder.ts';
import { createExports } from '../receiver/exports.ts';
import { listenOnPorts, type Listeners, type Ports } from '../receiver/ports.ts';
import { createReceiver } from '../receiver/receiver.ts';
import { formatJson, formatText } from './format.ts';
import { EventMerger } from './merger.ts';

/** Where `tail` listens, and how it prints. */
export interface TailOptions extends Ports, ReadOptions {
  json: boolean;
  color: boolean;
  output: Writable;
  onProblem: (error: Error) => void;
}

/** How much output may wait for its reader. */
export const MAX_UNREAD = 16 * 1024 * 1024;

/** Receives OTLP and prints each error once. Closing it prints the errors that were still waiting. */
export async function startTail({
  json,
  color,
  output,
  onProblem,
  allFailures,
  ...ports
}: TailOptions): Promise<Listeners> {
  const merger = new EventMerger((event) => output.write(json ? formatJson(event) : formatText(event, color)));

  function sink({ events }: Batch): Promise<void> {
    if (output.writableLength > MAX_UNREAD) return Promise.reject(new Unavailable('nothing is reading the output'));
    for (const event of events) merger.add(event);
    return Promise.resolve();
  }

  const exports = createExports({ decode: createDecoder({ sink, allFailures }), onProblem });
  const listener = await listenOnPorts(createReceiver(exports), exports, ports);
  return {
    ...listener,
    async close() {
      await listener.close();
      merger.flush();
    },
  };
}
