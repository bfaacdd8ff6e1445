import { read } from '@tracefault/core/internal';
import type { Part } from '../../config/auto.ts';
import { patchLayer, patchRouter } from './express.ts';
import { FASTIFY_MAJORS } from './fastify.ts';
import { patchGraphQL } from './graphql.ts';
import { patchHapi } from './hapi.ts';
import { patchHonoRouter } from './hono.ts';
import { patchKoa } from './koa.ts';
import { patchNest } from './nest.ts';
import { bindCallbacksOf, patchDispatcher, runAsJobs } from './pools.ts';

/** Changes a module's exports. It throws where they are not as expected. */
export type Patch = (exports: never) => void;

/** A package that is watched. */
export interface Library {
  part: Part;
  name: string;
  /** The major versions that are known. Any other is left alone. */
  majors: readonly number[];
  /** The CommonJS files to patch once the app has loaded them. */
  files: Readonly<Record<string, Patch>>;
  /** The ES modules to patch from a major version on. Nothing tells whether the app has loaded them. */
  modules?: {
    from: number;
    files: Readonly<Record<string, Patch>>;
    /** Whether it is likely to be in use, given whether a package of the app names it. */
    isLikely(isDeclared: boolean): boolean;
  };
}

const nothing: Patch = () => {};

function honoRouters(folder: string): Record<string, Patch> {
  const names = ['smart', 'trie', 'linear', 'pattern'];
  return Object.fromEntries(names.map((name) => [`${folder}/router/${name}-router/router.js`, patchHonoRouter]));
}

const NEST_FILES = { 'exceptions/exceptions-handler.js': patchNest };

const MYSQL_POOL = bindCallbacksOf('getConnection', 'query', 'execute');
const MYSQL_CONNECTION = bindCallbacksOf('connect', 'query', 'execute', 'prepare', 'ping', 'changeUser');
const P_QUEUE_FILES = { 'dist/index.js': bindCallbacksOf('add') };

/** Every package that is watched. */
export const LIBRARIES: readonly Library[] = [
  {
    part: 'express',
    name: 'express',
    majors: [4, 5],
    files: { 'lib/router/index.js': patchRouter, 'lib/router/layer.js': patchLayer, 'lib/application.js': nothing },
  },
  // The router of Express 5.
  { part: 'express', name: 'router', majors: [2], files: { 'index.js': patchRouter, 'lib/layer.js': patchLayer } },
  // It announces its apps on a diagnostics channel.
  { part: 'fastify', name: 'fastify', majors: FASTIFY_MAJORS, files: { 'fastify.js': nothing } },
  { part: 'koa', name: 'koa', majors: [2, 3], files: { 'lib/application.js': patchKoa } },
  { part: 'hapi', name: '@hapi/hapi', majors: [20, 21], files: { 'lib/request.js': patchHapi } },
  {
    part: 'hono',
    name: 'hono',
    majors: [4],
    files: honoRouters('dist/cjs'),
    // The dashboard brings it into apps that never use it.
    modules: { from: 4, files: honoRouters('dist'), isLikely: (isDeclared: boolean): boolean => isDeclared },
  },
  {
    part: 'nest',
    name: '@nestjs/core',
    majors: [10, 11, 12],
    files: NEST_FILES,
    // It is slow to load, and cannot run without reflect-metadata.
    modules: { from: 12, files: NEST_FILES, isLikely: (): boolean => 'getMetadata' in Reflect },
  },
  {
    part: 'graphql',
    name: 'graphql',
    majors: [16, 17],
    files: { 'error/GraphQLError.js': patchGraphQL },
    modules: {
      from: 17,
      files: { 'error/GraphQLError.mjs': patchGraphQL, '__dev__/error/GraphQLError.mjs': patchGraphQL },
      isLikely: (): boolean => true,
    },
  },
  { part: 'pools', name: 'pg', majors: [8], files: { 'lib/client.js': bindCallbacksOf('connect', 'query') } },
  { part: 'pools', name: 'pg-pool', majors: [3], files: { 'index.js': bindCallbacksOf('connect', 'query') } },
  {
    part: 'pools',
    name: 'mysql2',
    majors: [3],
    files: {
      'lib/base/pool.js': MYSQL_POOL,
      'lib/base/connection.js': MYSQL_CONNECTION,
      'lib/pool.js': MYSQL_POOL,
      'lib/connection.js': MYSQL_CONNECTION,
    },
  },
  {
    part: 'pools',
    name: 'undici',
    majors: [5, 6, 7, 8],
    files: { 'lib/dispatcher/dispatcher-base.js': patchDispatcher, 'lib/dispatcher-base.js': patchDispatcher },
  },
  { part: 'pools', name: 'bottleneck', majors: [2], files: { 'lib/Bottleneck.js': bindCallbacksOf('schedule') } },
  { part: 'pools', name: 'bull', majors: [4], files: { 'lib/queue.js': runAsJobs('processJobs') } },
  {
    part: 'pools',
    name: 'bullmq',
    majors: [4, 5, 6],
    files: { 'dist/cjs/classes/worker.js': runAsJobs('processJob', (exports) => read(exports, 'Worker')) },
  },
  {
    part: 'pools',
    name: 'p-queue',
    majors: [6, 7, 8, 9],
    files: P_QUEUE_FILES,
    modules: { from: 7, files: P_QUEUE_FILES, isLikely: (isDeclared: boolean): boolean => isDeclared },
  },
];
