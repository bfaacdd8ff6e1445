import type { VNode } from 'preact';
import { BASE } from '../api/base.ts';
import type { Overview } from '../api/shapes.ts';
import { CopyButton } from '../controls/copy-button.tsx';
import { useTitle } from '../navigation/use-title.ts';

/** Each step's name, what to know about it, and what to paste. */
function stepsFor(key: string | false): [name: string, hint: string, lines: string][] {
  const endpoint = location.origin + BASE;
  const headers = key ? `, headers: { authorization: 'Bearer ${key.replace(/['\\]/g, '\\$&')}' }` : '';
  const app = (sdk: string, service: string): string =>
    `import { capture, init } from '@tracefault/${sdk}';\n\ninit({ service: '${service}', endpoint: '${endpoint}'${headers} });\ncapture(new Error('Hello, tracefault'));`;
  const variables = [
    `export OTEL_EXPORTER_OTLP_ENDPOINT=${endpoint}`,
    'export OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf',
  ];
  if (key) {
    const encoded = encodeURIComponent(key).replaceAll("'", '%27');
    variables.push(`export OTEL_EXPORTER_OTLP_HEADERS='authorization=Bearer%20${encoded}'`);
  }
  const install = 'npm install git+file:///path/to/tracefault';
  return [
    [
      'Install',
      'The packages are not on npm yet. In your app, name the git URL or the clone that this server came from.',
      install,
    ],
    ['Node', '', app('node', 'api')],
    ['Browser', '', app('browser', 'web')],
    ['Any OpenTelemetry SDK', 'This needs nothing of tracefault to be installed.', variables.join('\n')],
    ...(key ? [['Ingest key', 'It lets an app send errors, and read nothing.', key] as [string, string, string]] : []),
  ];
}

interface Props {
  overview?: Overview;
  trouble?: string;
  /** Whether it stands in for the list until the first error arrives. */
  isFirst?: boolean;
}

/** How to make an app send its errors here. */
export function Setup({ overview, trouble, isFirst }: Props): VNode {
  const title = isFirst ? 'Send your first error' : 'Send errors here';
  useTitle(title);
  return (
    <div class="setup">
      <h1>{title}</h1>
      {trouble && <p class="danger">{trouble}</p>}
      {!trouble && isFirst && <p class="live">Listening. This page changes as soon as one arrives.</p>}
      {overview &&
        stepsFor(overview.ingestKey).map(([name, hint, lines]) => (
          <section key={name} class="card">
            <div class="row spaced">
              <h2>{name}</h2>
              <CopyButton label="Copy" text={() => lines} />
            </div>
            {hint && <p class="quiet">{hint}</p>}
            <pre>{lines}</pre>
          </section>
        ))}
    </div>
  );
}
