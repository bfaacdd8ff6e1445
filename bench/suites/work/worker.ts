// Runs jobs or writes log lines when it is asked, and answers with the CPU time of one.
import { once } from 'node:events';
import { Queue, Worker } from 'bullmq';
import { pino } from 'pino';

const options = { connection: { host: '127.0.0.1', port: Number(process.env.REDIS_PORT) } };
const queue = new Queue(`mail${process.pid}`, options);
const worker = new Worker(queue.name, () => Promise.resolve(), options);
const log = pino({}, { write: () => {} });

/** Each does some work, and resolves to how much. */
const TASKS = {
  async jobs(): Promise<number> {
    for (let n = 0; n < 300; n++) await Promise.all([once(worker, 'completed'), queue.add('welcome', { n })]);
    return 300;
  },
  lines(): Promise<number> {
    for (let n = 0; n < 30_000; n++) log.info({ n }, 'sent');
    return Promise.resolve(30_000);
  },
};

process.on('disconnect', () => process.exit());
process.on('message', (task: keyof typeof TASKS) => {
  const before = process.cpuUsage();
  void TASKS[task]().then((count) => {
    const { user, system } = process.cpuUsage(before);
    process.send?.(((user + system) * 1000) / count);
  });
});
process.send?.('ready');
