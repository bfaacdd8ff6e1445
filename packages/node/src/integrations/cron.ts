import type { Hooks, Integration } from '../integration/index.ts';

/** A task of version 4. One that runs in a process of its own has no runner here. */
interface Task {
  id: string;
  name: string;
  cronExpression: string;
  runner?: object;
}

interface Cron {
  getTasks(): Map<string, Task>;
}

function watchTask({ id, name, cronExpression, runner }: Task, hooks: Hooks): void {
  if (!runner) return;
  // A task without a name has its id for one, which differs with each start.
  const options = {
    name: `run ${name === id ? cronExpression : name}`,
    attributes: { 'cron.schedule': cronExpression },
  };
  hooks.around(runner, 'onMatch', (_self, _args, proceed) =>
    hooks.withOperation({ ...options, kind: 'schedule' }, proceed),
  );
}

/** An ES module's functions cannot be replaced, but each task is put into the map that `getTasks` gives. */
function patch(cron: Cron, hooks: Hooks): void {
  const tasks = cron.getTasks();
  for (const task of tasks.values()) watchTask(task, hooks);
  hooks.before(tasks, 'set', (_, [, task]: [string, Task]) => watchTask(task, hooks));
}

/** A task of version 3 catches what its function throws, and tells only listeners that no app can add. */
function patchVersion3({ prototype }: { prototype: object }, hooks: Hooks): void {
  hooks.before(prototype, 'execute', (task: object) => {
    hooks.around(task, '_execution', (_self, _args, proceed) =>
      hooks.withOperation({ name: 'run scheduled task', kind: 'schedule' }, proceed),
    );
  });
}

/** node-cron. */
export const cron: Integration = {
  name: 'cron',
  packages: [
    {
      name: 'node-cron',
      files: {
        'dist/node-cron.cjs': patch,
        'dist/cjs/node-cron.js': patch,
        'dist/esm/node-cron.js': patch,
        'src/task.js': patchVersion3,
      },
      modules: { 'dist/node-cron.js': patch },
      isEarly: true,
    },
  ],
};
