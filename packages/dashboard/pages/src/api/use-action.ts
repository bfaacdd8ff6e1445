import { useRef, useState } from 'preact/hooks';

/** A change that somebody asks for. */
export interface Action {
  /** Does nothing while the last work is still under way. */
  run: (work: () => Promise<unknown>) => void;
  isRunning: boolean;
  /** Why the last try has failed. */
  problem: string;
}

/** Keeps track of a change while it is under way, and of its failure. */
export function useAction(): Action {
  const [state, setState] = useState({ isRunning: false, problem: '' });
  const isRunning = useRef(false);
  function finish(problem: string): void {
    isRunning.current = false;
    setState({ isRunning: false, problem });
  }
  function run(work: () => Promise<unknown>): void {
    if (isRunning.current) return;
    isRunning.current = true;
    setState({ isRunning: true, problem: '' });
    work().then(
      () => finish(''),
      (error: Error) => finish(`The change failed: ${error.message}`),
    );
  }
  return { ...state, run };
}
