import type { JsonObject } from '@tracefault/core';
import type { VNode } from 'preact';
import { facetLink } from '../navigation/links.ts';

/** Keys and values. Those among `facets` link to a search for them. */
export function Fields({
  of = {},
  facets,
  list,
}: {
  of?: JsonObject;
  facets?: JsonObject;
  list?: boolean;
}): VNode | null {
  const entries = Object.entries(of);
  if (entries.length === 0) return null;
  return (
    <dl class={list ? 'fields listed' : 'fields'}>
      {entries.map(([key, value]) => {
        const text = typeof value === 'string' && value ? value : JSON.stringify(value);
        return (
          <div key={key}>
            <dt>{key}</dt>
            <dd>{facets?.[key] === text ? <a href={facetLink(key, text)}>{text}</a> : text}</dd>
          </div>
        );
      })}
    </dl>
  );
}
