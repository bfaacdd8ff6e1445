import { type Context, stateOf } from '../define/state.ts';
import { visitTree } from '../inspect/tree.ts';

/** The context of every fault along the cause chain, up to a barrier. The outer layer wins. */
export function contextOf(error: unknown): Context {
  const merged = new Map<string, unknown>();
  let depth = 0;
  visitTree(error, false, (node) => {
    if (node.depth !== depth++ || (node.relation ?? 'cause') !== 'cause') return true;
    for (const [key, value] of Object.entries(stateOf(node.error)?.context ?? {})) {
      if (!merged.has(key)) merged.set(key, value);
    }
    return false;
  });
  return Object.fromEntries(merged);
}
