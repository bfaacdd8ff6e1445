import type { Integration } from '../integration/index.ts';
import { amqplib } from './amqplib.ts';
import { bull } from './bull.ts';
import { bullmq } from './bullmq.ts';
import { bunyan } from './bunyan.ts';
import { cron } from './cron.ts';
import { express } from './express/integration.ts';
import { fastify } from './fastify/integration.ts';
import { graphql } from './graphql.ts';
import { grpc } from './grpc/integration.ts';
import { h3 } from './h3.ts';
import { hapi } from './hapi.ts';
import { hono } from './hono/integration.ts';
import { ioredis } from './ioredis.ts';
import { kafkajs } from './kafkajs.ts';
import { koa } from './koa/integration.ts';
import { mcp } from './mcp.ts';
import { mongodb } from './mongodb.ts';
import { mysql2 } from './mysql2.ts';
import { nest } from './nest/integration.ts';
import { pg } from './pg.ts';
import { pino } from './pino/integration.ts';
import { pools } from './pools.ts';
import { postgres } from './postgres.ts';
import { redis } from './redis.ts';
import { socketIo } from './socket-io.ts';
import { trpc } from './trpc.ts';
import { winston } from './winston/integration.ts';
import { ws } from './ws.ts';

/** The integrations that are on unless `auto` switches them off. */
export const BUILT_IN: readonly Integration[] = [
  ...[express, fastify, graphql, h3, hapi, hono, koa, nest],
  ...[bunyan, pino, winston],
  ...[grpc, mcp, trpc, socketIo, ws],
  ...[amqplib, bull, bullmq, cron, kafkajs],
  ...[ioredis, mongodb, mysql2, pg, postgres, redis, pools],
];
