import type { VNode } from 'preact';
import { SIGNED_OUT, request } from '../api/request.ts';
import { useAction } from '../api/use-action.ts';
import { Problem } from '../controls/problem.tsx';
import { forgetDrafts } from '../issue/drafts.ts';
import { HOME, SETUP } from '../navigation/links.ts';
import logo from './logo.svg';
import { ThemeChoice } from './theme-choice.tsx';

async function signOut(): Promise<void> {
  await request('/session', 'DELETE');
  forgetDrafts();
  dispatchEvent(new Event(SIGNED_OUT));
}

/** The bar above every view. */
export function Masthead({ path, canSignOut }: { path: string; canSignOut?: boolean }): VNode {
  const action = useAction();
  return (
    <header class="masthead">
      <a class="brand" href={HOME}>
        <img src={logo} alt="" width="22" height="22" />
        tracefault
      </a>
      <nav aria-label="Main">
        <a href={HOME} aria-current={path === '/' ? 'page' : undefined}>
          Issues
        </a>
        <a href={SETUP} aria-current={path === '/setup' ? 'page' : undefined}>
          Setup
        </a>
      </nav>
      <div class="row">
        <Problem of={action} />
        <ThemeChoice />
        {canSignOut && <button onClick={() => action.run(signOut)}>Sign out</button>}
      </div>
    </header>
  );
}
