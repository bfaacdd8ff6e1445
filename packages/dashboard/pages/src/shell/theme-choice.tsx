import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { withStorage } from '../api/storage.ts';
import { Choice } from '../controls/choice.tsx';

const KEY = 'tracefault.theme.v1';

/** Light, dark, or whichever the system has. */
export function ThemeChoice(): VNode {
  const [theme, setTheme] = useState(() => withStorage(() => localStorage.getItem(KEY)) ?? '');
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
    withStorage(() => localStorage.setItem(KEY, theme));
  }, [theme]);
  return (
    <Choice
      label="Theme"
      value={theme}
      options={[
        ['', 'System theme'],
        ['light', 'Light'],
        ['dark', 'Dark'],
      ]}
      onChoose={setTheme}
    />
  );
}
