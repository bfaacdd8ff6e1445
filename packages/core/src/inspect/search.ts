import { type Context, stateOf } from '../fault/state.ts';
import { read } from '../value/read.ts';
import { MOST_NODES, membersOf, suppressedOf } from './edges.ts';
import { type Matched, type Target, matches } from './target.ts';
import { type TreeNode, continuesChain, visitTree } from './tree.ts';

/**
 * The outermost error in the tree that matches, up to a barrier.
 *
 * @example
 * ```ts
 * findError(error, UserNotFound)?.context.id;
 * ```
 */
export function findError<const T extends Target>(error: unknown, target: T): Matched<T> | undefined {
  return firstMatch(error, target)?.error as Matched<T> | undefined;
}

/** Every error in the tree that matches, depth first, up to a barrier. */
export function findErrors<const T extends Target>(error: unknown, target: T): Matched<T>[] {
  return walkError(error).flatMap((node) => (matches(node.error, target) ? [node.error as Matched<T>] : []));
}

/** Whether any error in the tree matches, up to a barrier. */
export function hasError(error: unknown, target: Target): boolean {
  return firstMatch(error, target) !== undefined;
}

/**
 * Every place in the tree, depth first, up to a barrier. With `visit`, it is also called for each.
 *
 * @example
 * ```ts
 * for (const { error, depth, relation } of walkError(thrown)) console.log(depth, relation, error);
 * ```
 */
export function walkError(error: unknown, visit?: (error: unknown, node: TreeNode) => void): TreeNode[] {
  const nodes: TreeNode[] = [];
  visitTree(error, false, (node) => {
    nodes.push(node);
    visit?.(node.error, node);
  });
  return nodes;
}

/** The innermost cause, also behind a barrier. In an aggregate it follows the first member. */
export function rootCause(error: unknown): unknown {
  let last: TreeNode | undefined;
  visitTree(error, true, (node) => {
    if (!continuesChain(last, node)) return true;
    last = node;
    return false;
  });
  return last?.error;
}

function firstMatch(error: unknown, target: Target): Pick<TreeNode, 'error'> | undefined {
  // A line of wraps needs no record of what was seen, which is half the cost of a long walk. The count ends a cycle.
  for (let room = MOST_NODES; room-- > 0 && isMereLink(error); error = read(error, 'cause')) {
    if (matches(error, target)) return { error };
  }
  let found: TreeNode | undefined;
  visitTree(error, false, (node) => {
    if (matches(node.error, target)) found = node;
    return found !== undefined;
  });
  return found;
}

/** Whether a value is a wrap that leads to its cause and nowhere else. */
function isMereLink(error: unknown): boolean {
  const state = stateOf(error);
  return !!state?.traits.wrap && !state.opaque && suppressedOf(error) === undefined && membersOf(error).length === 0;
}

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
