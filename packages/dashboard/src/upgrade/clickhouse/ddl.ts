/** A table, apart from whether it lives on one server or on a cluster. */
export interface Table {
  name: string;
  columns: string;
  engine: 'ReplacingMergeTree' | 'AggregatingMergeTree';
  /** The column whose highest value wins among rows with one sort key. */
  version?: string;
  /** Its partition key, sort key, TTL and settings. */
  layout: string;
  /** Rows that replace each other must share a shard. */
  shardBy: string;
}

/** The clause that runs a statement on every node. */
const onCluster = (cluster: string | undefined): string => (cluster ? ` ON CLUSTER '${cluster}'` : '');

/** The table that holds the rows of `name`. */
export const localName = (name: string, cluster: string | undefined): string => (cluster ? `${name}_local` : name);

/** The start of a statement that changes a table's storage. */
export const alter = (name: string, cluster: string | undefined): string =>
  `ALTER TABLE ${localName(name, cluster)}${onCluster(cluster)}`;

/** The statement that creates a database unless it is there. */
export const createDatabase = (name: string, cluster: string | undefined): string =>
  `CREATE DATABASE IF NOT EXISTS \`${name}\`${onCluster(cluster)}`;

/** The statements that create a table unless it is there. */
export function createTable(table: Table, database: string, cluster: string | undefined): string[] {
  const { name, columns, engine, version, layout, shardBy } = table;
  const create = (name: string): string => `CREATE TABLE IF NOT EXISTS \`${database}\`.${name}${onCluster(cluster)}`;
  if (!cluster) return [`${create(name)} (${columns}) ENGINE = ${engine}(${version ?? ''}) ${layout}`];
  const local = localName(name, cluster);
  const replica = [`'/clickhouse/tables/{shard}/${database}/${name}'`, `'{replica}'`, ...(version ? [version] : [])];
  return [
    `${create(local)} (${columns}) ENGINE = Replicated${engine}(${replica.join(', ')}) ${layout}`,
    `${create(name)} AS \`${database}\`.${local} ENGINE = Distributed('${cluster}', '${database}', '${local}', ${shardBy})`,
  ];
}

/** The statements that change a table's columns. On a cluster, the distributed table has them too. */
export function changeColumns(
  name: string,
  changes: string[],
  database: string,
  cluster: string | undefined,
): string[] {
  const tables = new Set([localName(name, cluster), name]);
  return [...tables].map((table) => `ALTER TABLE \`${database}\`.${table}${onCluster(cluster)} ${changes.join(', ')}`);
}
