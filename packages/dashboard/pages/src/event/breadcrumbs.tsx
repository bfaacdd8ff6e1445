import type { Breadcrumb } from '@tracefault/core';
import type { VNode } from 'preact';
import { Fields } from '../controls/fields.tsx';
import { duration } from '../text/quantities.ts';

/** One with a duration is a call, such as a query. */
function Crumb({ message, data = {} }: Breadcrumb): VNode {
  const { durationMs, ...others } = data;
  const isCall = typeof durationMs === 'number';
  return (
    <div class="row">
      {isCall ? <code>{message}</code> : <span>{message}</span>}
      {isCall && <span class="badge">{duration(durationMs)}</span>}
      <Fields of={isCall ? others : data} />
    </div>
  );
}

/** What happened before the error, oldest first. */
export function Breadcrumbs({ crumbs, until }: { crumbs: Breadcrumb[]; until: number }): VNode {
  return (
    <section class="card">
      <h2>Breadcrumbs</h2>
      <ol class="crumbs">
        {crumbs.map((crumb) => (
          <li>
            <span class="quiet number">−{duration(Math.max(0, until - crumb.time))}</span>
            <Crumb {...crumb} />
          </li>
        ))}
        <li>
          <span class="quiet number">0 ms</span>
          <strong class="danger">This error</strong>
        </li>
      </ol>
    </section>
  );
}
