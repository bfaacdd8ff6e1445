import type { AddressInfo } from 'node:net';
import { init } from '@tracefault/node';
import { errorHandler, requestHandler } from '@tracefault/node/express';
import express from 'express';
import { routes } from './routes.ts';
import { sqlite } from './stock/sqlite-integration.ts';
import { storefront } from './storefront.ts';

// The endpoint comes from the standard variable, OTEL_EXPORTER_OTLP_ENDPOINT.
// A 4xx is the client's error, and by default is not reported. The demo wants to show those too.
init({ service: 'shop', release: '1.4.0', environment: 'demo', shouldReport: () => true, integrations: [sqlite] });

const app = express();
app.use(storefront);
app.use(requestHandler());
app.use(express.json(), routes);
app.use(errorHandler());

const server = app.listen(Number(process.env.PORT ?? 0), '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`The shop is listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
