import { isCarrier } from '../inspect/decide.ts';
import { innerErrorName } from '../inspect/edges.ts';
import { revivedLayer } from '../inspect/foreign.ts';
import { type TreeNode, continuesChain, visitTree } from '../inspect/tree.ts';
import { MOST_LAYERS } from '../value/limits.ts';
import { safely } from '../value/read.ts';
import { type Cleaner, cleanText, createCleaner, forIncidental, hiddenCount } from './clean.ts';
import { type Identity, draftLayer } from './layer.ts';
import type { Layer, Report } from './report.ts';
import { summarizeReport } from './summary.ts';

/** Gives the frames of one error, redacted and bounded. */
export type FrameReader = (error: unknown, redact: boolean) => Pick<Layer, 'frames' | 'framesOmitted'> | undefined;

/** Any thrown value as a report whose parts are all redacted and bounded. Without `readFrames`, no stack is read. */
export function buildReport(
  thrown: unknown,
  cleaner: Cleaner = createCleaner(),
  readFrames?: FrameReader,
  identity?: Identity,
): Report {
  // An error among the context is shown as its summary, and errors within that one only by name.
  const describe = (error: Error): string => summarizeReport(buildReport(error, { ...cleaner, describe: undefined }));
  // By name: V8 puts a function that is written into a property in the old generation, with all that it can reach.
  if (!('describe' in cleaner)) cleaner.describe = describe;
  const { nodes, total } = selectNodes(thrown);
  const draft = (node: TreeNode): Layer =>
    safely(() => draftLayer(node.error, cleaner, identity, node)) ?? {
      role: 'value',
      type: 'Object',
      message: '[unreadable]',
    };
  const known = hiddenCount(cleaner);
  let drafts = nodes.map(draft);
  // A value that was cleaned early may quote a secret that was found late.
  if (hiddenCount(cleaner) > known) drafts = nodes.map(draft);
  const ofMessages = forIncidental(cleaner);
  const layers = nodes.map((node, index): Layer => {
    // Spreading into a new object instead makes a whole report a tenth slower.
    const layer: Layer = Object.assign(
      position(node, nodes),
      drafts[index],
      safely(() => readFrames?.(node.error, !!cleaner.redact)),
    );
    layer.type = cleanText(layer.type, cleaner, 256);
    layer.message = cleanText(layer.message, ofMessages);
    // A definition's code is its identity, and is the programmer's own text.
    if (layer.role && typeof layer.code === 'string') layer.code = cleanText(layer.code, cleaner, 256);
    layer.hint &&= cleanText(layer.hint, cleaner);
    layer.publicMessage &&= cleanText(layer.publicMessage, ofMessages);
    if (layer.context && Object.keys(layer.context).length === 0) layer.context = undefined;
    return layer;
  });
  return total > nodes.length ? { v: 1, layers, omitted: { layers: total - nodes.length } } : { v: 1, layers };
}

/** Where a node hangs among those that are kept. */
function position(node: TreeNode, kept: readonly TreeNode[]): Partial<Layer> {
  if (!node.parent) return {};
  const parent = kept.lastIndexOf(node.parent);
  if (parent >= 0) return { parent, relation: node.relation, via: viaOf(node) };
  // Only the line to the root cause has gaps, and a depth-first order lists that line first.
  const index = kept.indexOf(node) - 1;
  return { parent: index, relation: 'cause', layersOmitted: node.depth - kept[index]!.depth - 1 };
}

function viaOf({ error, parent, relation }: TreeNode): string | undefined {
  if (relation !== 'cause') return undefined;
  return innerErrorName(parent!.error) ?? revivedLayer<Layer>(error)?.via;
}

/** The places of a tree that go into a report, depth first, and how many there are in all. */
interface Selection {
  nodes: TreeNode[];
  total: number;
}

/** Everything or, past the limit, the deciding layer, the root cause and the outermost of the rest. */
export function selectNodes(thrown: unknown): Selection {
  const nodes: TreeNode[] = [];
  let root: TreeNode | undefined;
  visitTree(thrown, true, (node) => {
    if (continuesChain(root, node)) root = node;
    nodes.push(node);
  });
  if (nodes.length <= MOST_LAYERS) return { nodes, total: nodes.length };

  const kept = new Set([nodes.find((node) => !isCarrier(node.error)) ?? root, root]);
  for (const node of [...nodes].sort((a, b) => a.depth - b.depth)) {
    if (kept.size === MOST_LAYERS) break;
    kept.add(node);
  }
  return { nodes: nodes.filter((node) => kept.has(node)), total: nodes.length };
}
