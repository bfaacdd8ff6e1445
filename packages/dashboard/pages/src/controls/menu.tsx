import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';

/** Buttons that are needed less often. It closes with a choice, a click elsewhere or Escape. */
export function Menu({ label, children }: { label: string; children: ComponentChildren }): VNode {
  const menu = useRef<HTMLDetailsElement>(null);
  function close(): void {
    const hadFocus = menu.current!.contains(document.activeElement);
    menu.current!.open = false;
    if (hadFocus) menu.current!.querySelector('summary')!.focus();
  }
  useEffect(() => {
    const closeIfOutside = ({ target }: MouseEvent): void => {
      if (menu.current?.open && !menu.current.contains(target as Node)) menu.current.open = false;
    };
    addEventListener('click', closeIfOutside);
    return () => removeEventListener('click', closeIfOutside);
  }, []);
  return (
    <details ref={menu} class="menu" onKeyDown={({ key }) => key === 'Escape' && close()}>
      <summary class="button">{label}</summary>
      <div class="card" onClickCapture={close}>
        {children}
      </div>
    </details>
  );
}
