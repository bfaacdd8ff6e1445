import type { Breadcrumb } from '@tracefault/core';
import type { VNode } from 'preact';
import { Fields } from '../controls/fields.tsx';
import { duration } from '../text/quantities.ts';

/** What happened before the error, oldest first. */
export function Breadcrumbs({ crumbs, until }: { crumbs: Breadcrumb[]; until: number }): VNode {
  return (
    <section class="card">
      <h2>Breadcrumbs</h2>
      <ol class="crumbs">
        {crumbs.map(({ time, message, data }) => (
          <li>
            <span class="quiet number">−{duration(Math.max(0, until - time))}</span>
            <div class="row">
              <span>{message}</span>
              <Fields of={data} />
            </div>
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
