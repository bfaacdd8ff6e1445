type Value = string | number | null;

/** What a migration needs of a connection. */
export interface Sql {
  script(sql: string): void;
  run(sql: string, ...values: Value[]): unknown;
  rows<Row extends unknown[]>(sql: string, ...values: Value[]): Row[];
  number(sql: string, ...values: Value[]): number;
}
