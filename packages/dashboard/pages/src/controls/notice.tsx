import type { ComponentChildren, VNode } from 'preact';

/** Stands in for content that is not there. With `page`, it is the whole view. */
export function Notice({
  title,
  page,
  children,
}: {
  title: string;
  page?: boolean;
  children: ComponentChildren;
}): VNode {
  return (
    <div class="notice card">
      {page ? <h1>{title}</h1> : <h2>{title}</h2>}
      {children}
    </div>
  );
}
