// An Express app with two databases, which knows of no SDK.
import type { AddressInfo } from 'node:net';
import express from 'express';
import { Redis } from 'ioredis';
import pg from 'pg';
import { reportToParent } from '../../harness/servers.ts';

const pool = new pg.Pool({
  host: '127.0.0.1',
  port: Number(process.env.POSTGRES_PORT),
  user: 'postgres',
  max: 1,
  idleTimeoutMillis: 0,
});
const redis = new Redis(Number(process.env.REDIS_PORT), '127.0.0.1');

const app = express().get('/users/:id', async ({ params: { id } }, response) => {
  await redis.get(`user:${id}`);
  const { rows } = await pool.query("select $1::text as id, 'Ada' as name", [id]);
  response.json(rows[0]);
});
const server = app.listen(0, '127.0.0.1', () => reportToParent((server.address() as AddressInfo).port));
// Connections wait while the other apps have their turns.
server.keepAliveTimeout = 0;
