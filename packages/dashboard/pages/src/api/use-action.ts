import { useState } from 'preact/hooks';

/** A change that somebody asks for. */
export interface Action {
  /** Resolves to whether the work has succeeded. */
  run: (work: () => Promise<unknown>) => Promise<boolean>;
  isRunning: boolean;
  /** Why the last try has failed. */
  problem: string;
}

/** Keeps track of a change while it is under way, and of its failure. */
export function useAction(): Action {
  const [state, setState] = useState({ isRunning: false, problem: '' });
  async function run(work: () => Promise<unknown>): Promise<boolean> {
    setState({ isRunning: true, problem: '' });
    const problem = await work().then(
      () => '',
      (error: Error) => `The change failed: ${error.message}`,
    );
    setState({ isRunning: false, problem });
    return !problem;
  }
  return { ...state, run };
}
