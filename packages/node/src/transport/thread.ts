// The sender thread's program. The build turns it into a string, so that it survives an app's own bundler.
import { type MessagePort, workerData } from 'node:worker_threads';
import { type ExportRequest, post } from './post.ts';

const { port, replies } = workerData as { port: MessagePort; replies: Int32Array };

port.on('message', ({ id, request }: { id: number; request: ExportRequest }) => {
  void post(request).then((reply) => {
    port.postMessage({ id, reply });
    Atomics.add(replies, 0, 1);
    Atomics.notify(replies, 0);
  });
});
