import type { VNode } from 'preact';
import { BASE } from '../api/base.ts';
import { CopyButton } from '../controls/copy-button.tsx';

/** What to paste into an app, shown until its first error arrives. */
export function FirstSteps({ needsKey }: { needsKey?: boolean }): VNode {
  const endpoint = location.origin + BASE;
  const headers = needsKey ? `, headers: { authorization: 'Bearer INGEST_KEY' }` : '';
  const app = (sdk: string, service: string): string =>
    `import { capture, init } from '@tracefault/${sdk}';\n\ninit({ service: '${service}', endpoint: '${endpoint}'${headers} });\ncapture(new Error('Hello, tracefault'));`;
  const variables = [
    `export OTEL_EXPORTER_OTLP_ENDPOINT=${endpoint}`,
    'export OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf',
  ];
  if (needsKey) variables.push('export OTEL_EXPORTER_OTLP_HEADERS=authorization=Bearer%20INGEST_KEY');
  const ways = {
    Node: app('node', 'api'),
    Browser: app('browser', 'web'),
    'Any OpenTelemetry SDK': variables.join('\n'),
  };
  return (
    <div class="first-steps">
      <h1>Send your first error</h1>
      <p class="live">Listening. This page changes as soon as one arrives.</p>
      {Object.entries(ways).map(([name, lines]) => (
        <section key={name} class="card">
          <div class="row spaced">
            <h2>{name}</h2>
            <CopyButton label="Copy" text={() => lines} />
          </div>
          <pre>{lines}</pre>
        </section>
      ))}
    </div>
  );
}
