import * as tracefault from '@tracefault/browser';
import { ErrorBoundary, rootErrorHandlers } from '@tracefault/browser/react';
import { Component, StrictMode, useEffect } from 'react';
import { createRoot, hydrateRoot } from 'react-dom/client';

function Price() {
  if (!window.repaired) throw new TypeError('no price');
  return <b>$39</b>;
}

function Cart({ title }) {
  return (
    <section title={title}>
      <Price />
    </section>
  );
}

function Tracker() {
  useEffect(() => {
    throw null;
  }, []);
}

class TheirBoundary extends Component {
  state = {};
  static getDerivedStateFromError = () => ({ failed: true });
  render() {
    return this.state.failed ? 'Their fallback' : this.props.children;
  }
}

const retry = ({ error, id, reset }) => <button onClick={reset}>{`${error.message} ${id}`}</button>;

const TREES = {
  ours: (
    <ErrorBoundary fallback={retry} context={{ area: 'cart' }} onError={(_error, _info, id) => (window.told = id)}>
      <Cart />
    </ErrorBoundary>
  ),
  theirs: (
    <TheirBoundary>
      <Cart />
    </TheirBoundary>
  ),
  none: <Cart />,
  object: <p>{{ netAmount: 5 }}</p>,
  effect: (
    <ErrorBoundary fallback="Sorry">
      <Tracker />
    </ErrorBoundary>
  ),
};

Object.assign(window, tracefault, {
  rootErrorHandlers,
  start: (options) => void tracefault.init({ ...options, sourcemaps: () => import('@tracefault/browser/sourcemaps') }),
  render(tree, options) {
    const container = document.querySelector('#root');
    if (tree !== 'mismatch') return createRoot(container, options).render(<StrictMode>{TREES[tree]}</StrictMode>);
    container.innerHTML = '<p>From the server</p>';
    hydrateRoot(container, <p>From the client</p>, options);
  },
});
