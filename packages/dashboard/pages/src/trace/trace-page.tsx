import type { VNode } from 'preact';
import type { Trace } from '../api/shapes.ts';
import { LIVE_MS, useApi } from '../api/use-api.ts';
import { Notice } from '../controls/notice.tsx';
import { Pending } from '../controls/pending.tsx';
import { here } from '../navigation/links.ts';
import { useTitle } from '../navigation/use-title.ts';
import { counted, duration } from '../text/quantities.ts';
import { ErrorLink } from './error-link.tsx';
import { layOut } from '../../../src/views/layout.ts';
import { SpanRow } from './span-row.tsx';

interface Props {
  id: string;
  query: URLSearchParams;
  traceUrl?: string | null;
}

/** One request across browser and services. It is live, since a span is sent only once it ends. */
export function TracePage({ id, query, traceUrl }: Props): VNode {
  const cursor = query.get('cursor');
  const trace = useApi<Trace>(`/traces/${id}${cursor ? `?cursor=${encodeURIComponent(cursor)}` : ''}`, LIVE_MS);
  useTitle(`Trace ${id}`);
  const outside = traceUrl && /^https?:/i.test(traceUrl) && (
    <a class="button" href={traceUrl.replaceAll('{traceId}', id)} target="_blank" rel="noreferrer">
      Open in your trace viewer
    </a>
  );
  if (!trace.data || trace.stale)
    return (
      <>
        <Pending page of={trace} what="trace" />
        {trace.error && <p>{outside}</p>}
      </>
    );
  const layout = layOut(trace.data);
  const { rows, strays, firstFailure, services, length } = layout;
  const { spans, events, truncated, next } = trace.data;
  const sizes = { spans: counted(spans.length, 'span'), events: counted(events.length, 'error') };

  return (
    <>
      <div class="page-head">
        <div>
          <span class="quiet">
            Trace <code>{id}</code>
          </span>
          <h1>{rows[0]?.span.name || 'Trace'}</h1>
          <span class="quiet">
            {[duration(length), sizes.spans, counted(services.length, 'service'), sizes.events].join(' · ')}
          </span>
        </div>
        {outside}
      </div>
      <div class="stack">
        {truncated.events && (
          <p class="hint">This trace is larger: only {sizes.events} are shown, its first and its latest.</p>
        )}
        {(next ?? cursor) && (
          <p class="hint">
            This trace has more spans than fit on one page. {cursor && <a href={here({ cursor: null })}>First spans</a>}{' '}
            {next && <a href={here({ cursor: next })}>Later spans</a>}
          </p>
        )}
        {firstFailure && (
          <section class="card origin">
            <h2>It began in {firstFailure.resource.service}</h2>
            <ErrorLink event={firstFailure} />
            {firstFailure.culprit && <code class="quiet">{firstFailure.culprit}</code>}
          </section>
        )}
        {rows.length === 0 ? (
          <Notice title="No spans have arrived">
            <p>They may still be running, have been sampled out, or have expired.</p>
          </Notice>
        ) : (
          <div class="card waterfall">
            <div class="span-line heading">
              <span>Span</span>
              <span class="row spaced">
                {[0, 0.5, 1].map((part) => (
                  <span>{duration(length * part)}</span>
                ))}
              </span>
              <span class="number">Took</span>
            </div>
            <ol>
              {rows.map((row) => (
                <SpanRow key={row.span.spanId} row={row} layout={layout} open={query.get('span') === row.span.spanId} />
              ))}
            </ol>
          </div>
        )}
        {strays.length > 0 && (
          <section class="card">
            <h2>Errors whose span is {(next ?? cursor) ? 'not on this page' : 'missing'}</h2>
            {strays.map((event) => (
              <div key={event.id} class="row">
                <span class="badge">{event.resource.service}</span>
                <ErrorLink event={event} first={event === firstFailure} />
              </div>
            ))}
          </section>
        )}
      </div>
    </>
  );
}
