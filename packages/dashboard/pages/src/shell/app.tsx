import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { SIGNED_OUT } from '../api/request.ts';
import type { Overview } from '../api/shapes.ts';
import { useApi } from '../api/use-api.ts';
import { useLocation } from '../navigation/location.ts';
import { HealthBanner, useHealth } from './health-banner.tsx';
import { Masthead } from './masthead.tsx';
import { SignIn } from './sign-in.tsx';
import { View } from './view.tsx';

function SignedIn({ url }: { url: URL }): VNode {
  const overview = useApi<Overview>('/overview', 15_000).data;
  const health = useHealth();
  const trouble = health.error ? 'Not answering' : health.data?.problems.writing && 'Not storing';
  return (
    <>
      <Masthead path={url.pathname} canSignOut={overview?.hasToken} />
      <main tabIndex={-1}>
        <HealthBanner of={health} />
        <View key={url.pathname} {...{ url, overview, trouble }} />
      </main>
    </>
  );
}

/** The frame around every view. Nothing of the server's stays in it once a session has ended. */
export function App(): VNode {
  const url = useLocation();
  const [signedOut, setSignedOut] = useState(false);
  useLayoutEffect(() => {
    const ask = (): void => setSignedOut(true);
    addEventListener(SIGNED_OUT, ask);
    return () => removeEventListener(SIGNED_OUT, ask);
  }, []);
  if (!signedOut) return <SignedIn url={url} />;
  return (
    <>
      <Masthead path={url.pathname} />
      <main tabIndex={-1}>
        <SignIn onDone={() => setSignedOut(false)} />
      </main>
    </>
  );
}
