// The driver's command events have to be switched on in the app's own options, and would copy every document.
import { isObject, readText } from '@tracefault/core/internal';
import type { Hooks, Integration } from '../integration/index.ts';
import { databaseAttributes, endWith } from './calls.ts';

/** The driver's own talk with a server. */
const HOUSEKEEPING = /^(hello|ismaster|sasl\w+|authenticate|endSessions|killCursors)$/i;
const MOST_DEPTH = 4;
const MOST_KEYS = 10;

/** A filter with its fields and operators, and none of its values. A field's name can be an id, too. */
function shapeOf(value: unknown, depth = 0): unknown {
  const isPlain =
    isObject(value) && [Object.prototype, Array.prototype].includes(Object.getPrototypeOf(value) as object);
  if (!isPlain || depth > MOST_DEPTH) return '?';
  if (Array.isArray(value))
    return value.slice(0, isObject(value[0]) ? MOST_KEYS : 1).map((each) => shapeOf(each, depth + 1));
  const fields = Object.entries(value).slice(0, MOST_KEYS);
  const nameOf = (key: string): string => key.replace(/[^.]*(\d{3}|@)[^.]*/g, '?');
  return Object.fromEntries(fields.map(([key, each]) => [nameOf(key), shapeOf(each, depth + 1)]));
}

type Command = Record<string, unknown> & { updates?: { q: unknown }[]; deletes?: { q: unknown }[] };

function patch({ Connection }: { Connection: { prototype: object } }, hooks: Hooks, version: string): void {
  if (parseInt(version) < 6) throw new TypeError('its commands give no promises before version 6');
  hooks.around(
    Connection.prototype,
    'command',
    ({ address }: { address: string }, [{ db }, command]: [{ db: string }, Command], proceed) => {
      const [verb = ''] = Object.keys(command);
      if (HOUSEKEEPING.test(verb)) return proceed();
      const collection = readText(command, verb) ?? readText(command, 'collection');
      const name = collection ? `${verb} ${collection}` : verb;
      const filter =
        command.filter ?? command.query ?? command.pipeline ?? (command.updates ?? command.deletes)?.[0]?.q;
      const label = filter ? `${name} ${JSON.stringify(shapeOf(filter))}` : name;
      const [, host, port] = /^(.*):(\d+)$/.exec(address) ?? [];
      const attributes = {
        ...databaseAttributes('mongodb', { host, port, database: db }),
        'db.operation.name': verb,
        'db.query.text': label,
      };
      if (collection) Object.assign(attributes, { 'db.collection.name': collection });
      return endWith(hooks.startStep({ name, label, attributes }), proceed);
    },
  );
}

/** MongoDB's driver, and so Mongoose. */
export const mongodb: Integration = {
  name: 'mongodb',
  instrumentation: '@opentelemetry/instrumentation-mongodb',
  packages: [{ name: 'mongodb', files: { 'lib/cmap/connection.js': patch } }],
};
