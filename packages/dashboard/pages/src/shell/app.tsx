import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { SIGNED_OUT } from '../api/request.ts';
import { HOME } from '../navigation/links.ts';
import { useLocation } from '../navigation/location.ts';
import logo from './logo.svg';
import { SignIn } from './sign-in.tsx';
import { ThemeChoice } from './theme-choice.tsx';
import { View } from './view.tsx';

/** The frame around every view. */
export function App(): VNode {
  const url = useLocation();
  const [signedOut, setSignedOut] = useState(false);
  useLayoutEffect(() => {
    const ask = (): void => setSignedOut(true);
    addEventListener(SIGNED_OUT, ask);
    return () => removeEventListener(SIGNED_OUT, ask);
  }, []);
  return (
    <>
      <header class="masthead">
        <a class="brand" href={HOME}>
          <img src={logo} alt="" width="22" height="22" />
          tracefault
        </a>
        <nav aria-label="Main">
          <a href={HOME} aria-current={url.pathname === '/' ? 'page' : undefined}>
            Issues
          </a>
        </nav>
        <ThemeChoice />
      </header>
      <main>{signedOut ? <SignIn onDone={() => setSignedOut(false)} /> : <View key={url.pathname} url={url} />}</main>
    </>
  );
}
