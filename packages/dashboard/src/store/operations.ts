/** Functions whose first argument is a database. */
type Operations<Db> = Record<string, (db: Db, ...args: never[]) => unknown>;

/** The same without that argument. */
type Bound<All> = {
  [Name in keyof All]: All[Name] extends (db: never, ...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** Turns a store's operations into its methods. `run` gives each call its database. */
export function bindAll<Db, All extends Operations<Db>>(
  operations: All,
  run: (call: (db: Db) => unknown) => Promise<unknown>,
): Bound<All> {
  const methods = Object.entries(operations).map(([name, operation]) => [
    name,
    (...args: never[]): Promise<unknown> => run((db) => operation(db, ...args)),
  ]);
  return Object.fromEntries(methods) as Bound<All>;
}
