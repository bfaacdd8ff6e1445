import { options } from 'preact';

const UNSEEN = /(?![\n\t])[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const SHOWN_PROPS = ['children', 'title', 'aria-label'];

/** Spells out the characters that could hide or reorder text, or steer a terminal that it is pasted into. */
export function visible(text: string): string {
  return text
    .replaceAll('\r\n', '\n')
    .replace(UNSEEN, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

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
