// BENCH_STORES names the stores to measure, with commas. BENCH_SCALE=0.01 tries everything at a hundredth of its size.
import { measureList } from './issues.ts';
import { measureGrowth, measureIngest, measureOverload } from './measure.ts';
import { BATCH } from './requests.ts';
import { createFolder, type Storage } from './servers.ts';

/** How to get an empty store of each kind. */
const STORES: Record<string, () => Promise<Storage>> = { embedded: createFolder };

const scale = Number(process.env.BENCH_SCALE ?? 1);
if (!(scale > 0)) throw new Error('BENCH_SCALE must be a number above 0, such as 0.01');
const scaled = (events: number): number => Math.ceil((events * scale) / BATCH) * BATCH;

// Exiting removes the stores, which take gigabytes.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

for (const name of (process.env.BENCH_STORES ?? 'embedded').split(',')) {
  const createStorage = STORES[name];
  if (!createStorage) throw new Error(`There is no store "${name}". Choose from ${Object.keys(STORES).join(', ')}.`);
  console.log(`\nThe ${name} store${scale === 1 ? '' : `, at ${scale} of the sizes that the targets are for`}`);
  await measureIngest(createStorage, Math.max(scaled(5000), 10 * BATCH));
  await measureOverload(createStorage, Math.ceil(10 * scale));
  await measureList(createStorage, scaled(2000));
  await measureGrowth(createStorage, scaled(100_000));
}
