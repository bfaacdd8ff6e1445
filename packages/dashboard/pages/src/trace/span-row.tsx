import type { VNode } from 'preact';
import { Fields } from '../controls/fields.tsx';
import { here } from '../navigation/links.ts';
import { navigate } from '../navigation/location.ts';
import { duration } from '../text/quantities.ts';
import { ErrorLink } from './error-link.tsx';
import type { Layout, Row } from '../../../src/views/layout.ts';
import { statementOf, workFacts } from '../../../src/views/work.ts';

const COLOURS = 5;
const DEEPEST_INDENT = 12;

/** A span's bar and errors, which unfolds to its attributes. */
export function SpanRow({
  row: { span, depth, events, inferred },
  layout,
  open,
}: {
  row: Row;
  layout: Layout;
  open: boolean;
}): VNode {
  const share = (ms: number): string => `${Math.min(100, Math.max(0, (100 * ms) / (layout.length || 1)))}%`;
  const colour = layout.services.indexOf(span.resource.service) % COLOURS;
  const statement = statementOf(span.attributes);
  const status = [span.status, span.statusMessage].filter(Boolean).join(': ');
  return (
    <li style={{ '--depth': String(Math.min(depth, DEEPEST_INDENT)), '--service': `var(--series-${colour})` }}>
      <button
        class="span-line"
        aria-expanded={open}
        onClick={() => navigate(here({ span: open ? null : span.spanId }), { replaces: true })}
      >
        <span class="span-name">
          <span class="service">{span.resource.service}</span> {span.name}{' '}
          {workFacts(span.attributes).map((fact) => (
            <span key={fact} class="badge">
              {fact}
            </span>
          ))}
          {span.status === 'error' && <span class="badge unhandled">failed</span>}
          {statement && <code class="quiet statement">{statement}</code>}
        </span>
        <span class="track">
          <i
            class={inferred ? 'inferred' : ''}
            style={{ left: share(span.start - layout.start), width: share(span.end - span.start) }}
          />
          {events.map(({ id, time }) => (
            <b key={id} style={{ left: share(Date.parse(time) - layout.start) }} />
          ))}
        </span>
        <span class="number">{inferred ? 'no span' : duration(span.end - span.start)}</span>
      </button>
      <div class="span-more">
        {events.map((event) => (
          <ErrorLink key={event.id} event={event} first={event === layout.firstFailure} />
        ))}
        {open && inferred && (
          <p class="quiet">
            This caller sent its error but no span. The bar runs from the start of its request to the error.
          </p>
        )}
        {open && !inferred && (
          <Fields
            list
            of={{ 'span id': span.spanId, 'span kind': span.kind, 'span status': status, ...span.attributes }}
          />
        )}
      </div>
    </li>
  );
}
