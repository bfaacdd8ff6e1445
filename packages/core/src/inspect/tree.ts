import { stateOf } from '../fault/state.ts';
import { isObject } from '../value/read.ts';
import { MOST_NODES, causeOf, membersOf, suppressedOf } from './edges.ts';

/** How a layer hangs from its parent. */
export type Relation = 'cause' | 'member' | 'suppressed';

/** One place in an error's tree. */
export interface TreeNode {
  /** The error, or any other value that was thrown or given as a cause. */
  readonly error: unknown;
  /** How many layers lie above. */
  readonly depth: number;
  /** How it hangs from its parent. Absent at the top. */
  readonly relation?: Relation;
  readonly parent?: TreeNode;
}

/**
 * Visits a tree depth first, without recursion, until `visit` returns `true`.
 * A search stops at barriers and sees each error once. A report (`whole`) sees behind barriers, and sees an error
 * again where it stands in several places, as a shared constant does.
 */
export function visitTree(top: unknown, whole: boolean, visit: (node: TreeNode) => boolean | void): void {
  const pending: TreeNode[] = [{ error: top, depth: 0 }];
  const depths = new Map<unknown, number>();
  const path: unknown[] = [];
  // Bounded, because a few shared branches make exponentially many paths.
  let repeats = whole ? 1000 : 0;
  let room = MOST_NODES;

  for (let node; (node = pending.pop());) {
    const { error, depth } = node;
    if (isObject(error)) {
      const seenAt = depths.get(error);
      if (seenAt !== undefined && ((seenAt < depth && path[seenAt] === error) || repeats-- <= 0)) continue;
      depths.set(error, depth);
    }
    path[depth] = error;
    if (visit(node) === true) return;
    if (!isObject(error) || room <= 0 || (!whole && stateOf(error)?.opaque)) continue;

    const add = (child: unknown, relation: Relation): void => {
      room--;
      pending.push({ error: child, depth: depth + 1, relation, parent: node });
    };
    const suppressed = suppressedOf(error);
    if (suppressed !== undefined) add(suppressed, 'suppressed');
    const members = membersOf(error);
    for (let index = members.length; index--;) add(members[index], 'member');
    // verror's MultiError names its first member as its cause too.
    for (const cause of causeOf(error)) if (!members.includes(cause)) add(cause, 'cause');
  }
}

/** Whether `node` continues the line from the top to the root cause, of which `last` is the end so far. */
export function continuesChain(last: TreeNode | undefined, node: TreeNode): boolean {
  return node.parent === last && node.relation !== 'suppressed';
}
