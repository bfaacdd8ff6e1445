import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { request, type RequestFailed } from '../api/request.ts';
import { Notice } from '../controls/notice.tsx';
import { useTitle } from '../navigation/use-title.ts';

/** Trades the admin token for a session cookie. */
export function SignIn({ onDone }: { onDone: () => void }): VNode {
  const [token, setToken] = useState('');
  const [problem, setProblem] = useState('');
  const field = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => field.current!.focus(), []);
  useTitle('Sign in');
  function submit(event: Event): void {
    event.preventDefault();
    request('/session', 'POST', { token: token.trim() }).then(onDone, (error: RequestFailed) =>
      setProblem(error.status === 401 ? 'That is not this server’s token.' : error.message),
    );
  }
  return (
    <Notice page title="Sign in">
      <p>
        Enter the server’s <code>TRACEFAULT_TOKEN</code>.
      </p>
      <form class="row" onSubmit={submit}>
        <input
          type="password"
          aria-label="Token"
          autocomplete="current-password"
          required
          ref={field}
          onInput={(event) => setToken(event.currentTarget.value)}
        />
        <button class="primary">Sign in</button>
      </form>
      <p role="alert" class="danger">
        {problem}
      </p>
    </Notice>
  );
}
