import type { Describer } from '../../settings/describer.ts';
import { className, read, readPath, readText } from '../../value/read.ts';
import { hideMatches, listAt, pick } from '../fields.ts';

// Where each library quotes data in a message. What follows the first group goes.
const MONGOOSE_VALUE = [/(` \(`)[^]*(?=`[,)])/, /( for value ")[^]*(?=" \(type)/];
const MONGOOSE_FILTER = /(for query ")[^]*(?=" on model)/;
const MONGO_DOCUMENT = /(dup key: |(?:Failed to parse|to a value of|geo keys:)[^{\n]{0,200})\{[^]*/;
const REDIS_ARGUMENTS = /(with args beginning with: |, command was: )[^]+/;

/** All of them, for a text whose library is not known. */
export const STORE_DATA: readonly RegExp[] = [...MONGOOSE_VALUE, MONGOOSE_FILTER, MONGO_DOCUMENT, REDIS_ARGUMENTS];

/** The rows for MongoDB and Redis. */
export const STORES: readonly Describer[] = [
  // mongoose's errors for one path. A long value is quoted in part, and so is not found by its value.
  {
    match: (error) => /^(Validator|Cast)Error$/.test(readText(error, 'name')!) && 'kind' in error,
    fields: ['path', 'kind', 'valueType'],
    data: ['value'],
    message: (message, hide) => hideMatches(message, MONGOOSE_VALUE, hide),
  },
  {
    match: (error) => read(error, 'name') === 'DocumentNotFoundError',
    fields: ['numAffected'],
    data: ['filter'],
    message: (message, hide) => hideMatches(message, [MONGOOSE_FILTER], hide),
  },
  // MongoDB's driver copies the server's whole answer, with the documents that it refused.
  {
    match: (error) => /^Mongo(?!ose)\w*Error$/.test(readText(error, 'name')!),
    fields: (error) => ({
      ...pick(error, ['codeName', 'index', 'errInfo.details.operatorName']),
      keys: read(error, 'keyPattern') && Object.keys(read(error, 'keyPattern') as object),
    }),
    data: (error) => [read(error, 'keyValue'), listAt(error, 'writeErrors').map((each) => readPath(each, 'err.op'))],
    message: (message, hide) => hideMatches(message, [MONGO_DOCUMENT], hide),
  },
  // ioredis adds the command, and node-redis every reply of a transaction. The server and Upstash quote arguments.
  {
    match: (error) =>
      Array.isArray(read(error.command, 'args')) ||
      /^(Reply|Simple|Blob|Upstash)Error|ErrorReply$/.test(className(error)),
    fields: (error) => ({ command: readPath(error, 'command.name'), ...pick(error, ['errorIndexes']) }),
    data: ['command.args'],
    message: (message, hide) => hideMatches(message, [REDIS_ARGUMENTS], hide),
  },
];
