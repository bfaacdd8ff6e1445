// This service imports nothing of tracefault's. The demo starts it with `--require @tracefault/node/register`.
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { PaymentFailed, charge } from './gateway.ts';

const app = new Hono();

app.post('/charges', async (c) => {
  const { cents } = await c.req.json<{ cents: number }>();
  await charge(cents);
  return c.json({ cents }, 201);
});

app.onError((error, c) => {
  if (!(error instanceof PaymentFailed)) return c.text('Internal Server Error', 500);
  const { code, cents } = error;
  const problem = {
    status: 503,
    kind: 'unavailable',
    detail: 'The payment did not go through',
    code,
    context: { cents },
  };
  return c.json(problem, 503, { 'content-type': 'application/problem+json' });
});

serve({ fetch: app.fetch, hostname: '127.0.0.1', port: Number(process.env.PORT ?? 0) }, ({ port }) => {
  console.log(`Payments is listening on http://127.0.0.1:${port}`);
});
