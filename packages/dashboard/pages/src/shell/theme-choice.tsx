import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { Choice } from '../controls/choice.tsx';

const KEY = 'tracefault.theme.v1';

/** Light, dark, or whichever the system has. */
export function ThemeChoice(): VNode {
  const [theme, setTheme] = useState(() => remember() ?? '');
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
    remember(theme);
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

function remember(theme?: string): string | null {
  try {
    if (theme !== undefined) localStorage.setItem(KEY, theme);
    return localStorage.getItem(KEY);
  } catch {
    // With storage blocked, the choice lasts as long as the page.
    return null;
  }
}
