import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { init } from '@tracefault/node';
import { handle } from './http/handle.ts';

// The endpoint comes from the standard variable, OTEL_EXPORTER_OTLP_ENDPOINT.
init({ service: 'shop', release: '1.4.0', environment: 'demo' });

const server = createServer((request, response) => void handle(request, response));

server.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () => {
  const { port } = server.address() as AddressInfo;
  console.log(`The shop is listening on http://127.0.0.1:${port}`);
});
