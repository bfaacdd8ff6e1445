import { Hono } from 'hono';
import { eventRoutes } from '../../api/events.ts';
import { issueRoutes } from '../../api/issues.ts';
import { answerFailures } from '../../api/problem.ts';
import type { StoreApi } from '../../api/api.ts';
import { TOOLS } from '../../mcp/tools.ts';
import type { Store } from '../../store/store.ts';
import type { RoleParts } from './role.ts';

/** A thread that answers people's and agents' questions. */
export interface ApiRole extends StoreApi, Pick<Store, 'hasSessionEnded'> {
  runTool(name: string, input: Record<string, unknown>): Promise<string>;
}

/** Starts that role. */
export function start({ store, onProblem }: RoleParts): ApiRole {
  const routes = new Hono().route('/api', issueRoutes(store)).route('/api', eventRoutes(store));
  const app = answerFailures(routes, onProblem);
  return {
    async answer(method, path, body) {
      const response = await app.request(path, { method, body });
      const bytes = new Uint8Array(await response.arrayBuffer());
      return { status: response.status, headers: Object.fromEntries(response.headers), body: bytes };
    },
    runTool: (name, input) => TOOLS.find((tool) => tool.name === name)!.run(input, store),
    listChoices: () => store.listChoices(),
    hasSessionEnded: (id) => store.hasSessionEnded(id),
  };
}
