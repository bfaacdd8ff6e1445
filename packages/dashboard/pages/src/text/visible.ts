import { options } from 'preact';
import { visible } from '../../../src/views/text.ts';

const SHOWN_PROPS = ['children', 'title', 'aria-label'];

/** Passes all rendered text through `visible`, in one place, so that no component can forget to. */
export function guardRenderedText(): void {
  const previous = options.vnode?.bind(options);
  options.vnode = (vnode) => {
    const props: unknown = vnode.props;
    if (typeof props === 'object' && props !== null) {
      const shown = props as Record<string, unknown>;
      for (const name of SHOWN_PROPS) if (name in shown) shown[name] = guard(shown[name]);
    }
    previous?.(vnode);
  };
}

function guard(value: unknown): unknown {
  if (typeof value === 'string') return visible(value);
  return Array.isArray(value) ? value.map(guard) : value;
}
