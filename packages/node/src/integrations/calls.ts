// What the integrations of drivers and queues share.
import type { Attributes } from '@opentelemetry/api';
import { isThenable, readStatement } from '@tracefault/core/internal';
import type { Step, StepOptions } from '../integration/index.ts';

/** Makes a call, and ends a step with it. The caller gets a derived promise, so that a rejection can still be unhandled. */
export function endWith(step: Pick<Step, 'end'>, call: () => unknown): unknown {
  const rethrow = (error: unknown): never => {
    step.end(error ?? 'failed');
    throw error;
  };
  const pass = (value: unknown): unknown => {
    step.end();
    return value;
  };
  let result: unknown;
  try {
    result = call();
  } catch (error) {
    rethrow(error);
  }
  return isThenable(result) ? result.then(pass, rethrow) : pass(result);
}

/** Has a callback in Node's style end a step first. */
export function endingCallback(step: Step, callback: (...args: unknown[]) => unknown): typeof callback {
  return function (this: unknown, ...args) {
    step.end(args[0] ?? undefined);
    return callback.apply(this, args);
  };
}

/** Where a call goes. */
export interface Server {
  host?: unknown;
  port?: unknown;
  database?: unknown;
}

/** The attributes of a call to a database, by OpenTelemetry's conventions. */
export function databaseAttributes(system: string, { host, port, database }: Server): Attributes {
  const attributes: Attributes = { 'db.system.name': system };
  if (typeof host === 'string') attributes['server.address'] = host;
  if (port) attributes['server.port'] = Number(port);
  if (typeof database === 'string' || typeof database === 'number') attributes['db.namespace'] = String(database);
  return attributes;
}

const TABLE = /\b(?:from|into|update|table(?: if(?: not)? exists)?)\s+((?:["`]?[\p{L}_][\p{L}\d_$]*["`]?\.?){1,3})/iu;
const MOST_SHAPES = 500;
const LONGEST_KEPT = 2048;

/** Most statements come again and again. */
let shapes = new Map<string, { text: string; summary: string }>();

function readShape(sql: string, isMysql: boolean): { text: string; summary: string } {
  // A list of values or of rows has another length each time.
  const text = readStatement(sql, isMysql)
    .shape.replace(/\s+/g, ' ')
    .replace(/\((?:\?|\$\d+)(?:, ?(?:\?|\$\d+)){8,}\)/g, '(…)')
    .slice(0, LONGEST_KEPT);
  const [verb, table] = [/[a-z]+/i.exec(text)?.[0].toUpperCase(), TABLE.exec(text)?.[1]!.replace(/["`]/g, '')];
  return { text, summary: [verb ?? 'query', table].filter(Boolean).join(' ') };
}

/** The step of an SQL statement, which has its shape and none of its values. */
export function query(system: 'postgresql' | 'mysql', sql: string, server: Server, notesPlace = false): StepOptions {
  const isMysql = system === 'mysql';
  const key = sql.length <= LONGEST_KEPT ? system + sql : undefined;
  const shape = (key && shapes.get(key)) || readShape(sql, isMysql);
  if (shapes.size >= MOST_SHAPES) shapes = new Map();
  if (key) shapes.set(key, shape);
  const attributes = databaseAttributes(system, server);
  attributes['db.query.text'] = shape.text;
  attributes['db.query.summary'] = shape.summary;
  return { name: shape.summary, label: shape.text, attributes, notesPlace };
}

/** The step of a command of Redis. Its keys are left out, since they often hold an id or a token. */
export function redisCommand(command: unknown, server: Server): StepOptions {
  const name = String(command).toUpperCase();
  const attributes = databaseAttributes('redis', server);
  attributes['db.operation.name'] = name;
  return { name, label: `redis ${name}`, attributes, notesPlace: true };
}
