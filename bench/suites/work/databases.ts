// Runs the tests' databases in a process of its own, so that the loader it needs touches nothing that is measured.
type Start = () => Promise<{ port: number; stop(): Promise<void> }>;

const support = new URL('../../../../e2e/support/databases.ts', import.meta.url).href;
const { startPostgres, startRedis } = (await import(support)) as Record<'startPostgres' | 'startRedis', Start>;
const [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);

process.on('disconnect', () => void redis.stop().finally(() => process.exit()));
process.send?.({ POSTGRES_PORT: postgres.port, REDIS_PORT: redis.port });
