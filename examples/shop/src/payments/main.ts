import { serve } from '@hono/node-server';
import { init } from '@tracefault/node';
import { instrument } from '@tracefault/node/hono';
import { Hono } from 'hono';
import { charge } from './gateway.ts';

init({ service: 'payments', release: '2.0.1', environment: 'demo' });

// The adapter continues the caller's trace, reports what a route throws, and answers with `toProblem`.
const app = instrument(new Hono());

app.post('/charges', async (c) => {
  const { cents } = await c.req.json<{ cents: number }>();
  await charge(cents);
  return c.json({ cents }, 201);
});

serve({ fetch: app.fetch, hostname: '127.0.0.1', port: Number(process.env.PORT ?? 0) }, ({ port }) => {
  console.log(`Payments is listening on http://127.0.0.1:${port}`);
});
