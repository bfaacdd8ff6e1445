// Runs the tests' ClickHouse in a process of its own, so that the loader it needs touches nothing that is measured.
interface Support {
  startClickHouse: () => Promise<{ database(): string; close(): Promise<void> }>;
}

const support = new URL('../../../../e2e/support/clickhouse.ts', import.meta.url).href;
const clickhouse = await ((await import(support)) as Support).startClickHouse();

process.on('message', () => process.send?.(clickhouse.database()));
process.on('disconnect', () => void clickhouse.close());
// Ctrl-C reaches this process too, and it still has to remove the databases.
process.on('SIGINT', () => undefined);
process.send?.('ready');
