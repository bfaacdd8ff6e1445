import { routeName } from './route.ts';

/** A piece of a function's name. One that was read from an identifier has its offset, so that a map can rename it. */
export interface NamePart {
  text: string;
  offset?: number;
}

/** The extent of a function. An anonymous one has no name parts. */
export interface FunctionSpan {
  start: number;
  end: number;
  name: NamePart[];
  /** For one that is passed to a call after a string, the method and that string, as in `get /cart`. */
  within?: string;
}

/** The little that is needed of a node of Babel's syntax tree. */
export interface SyntaxNode {
  type: string;
  start: number;
  end: number;
  name?: string;
  value?: unknown;
  kind?: string;
  static?: boolean;
  computed?: boolean;
  id?: SyntaxNode | null;
  key?: SyntaxNode;
  left?: SyntaxNode;
  property?: SyntaxNode;
  callee?: SyntaxNode;
  arguments?: SyntaxNode[];
}

const FUNCTION = /^(?:Function(?:Declaration|Expression)|ArrowFunctionExpression)$/;
const METHOD = /^(?:Object|Class|ClassPrivate)Method$/;
const CLASS = /^Class(?:Declaration|Expression)$/;
const FIELD = /^Class(?:Private|Accessor)?Property$/;
const TYPE_CAST = /^TS(?:AsExpression|SatisfiesExpression|NonNullExpression|TypeAssertion)$/;

/** Lists the functions in a syntax tree, outer ones before those inside them. */
export function listFunctions(root: SyntaxNode): FunctionSpan[] {
  const spans: FunctionSpan[] = [];

  // `given` is the name that the node's place gives it, as `const f = …` does; `owner` is the class around it.
  function visit(node: SyntaxNode, given: NamePart[], owner: NamePart[], within?: string): void {
    const { type, start, end } = node;
    if (FUNCTION.test(type)) {
      spans.push({ start, end, name: node.id ? nameOf(node.id) : given, within });
    } else if (METHOD.test(type)) {
      // Decorators and a computed key run outside the method.
      const name = node.kind === 'constructor' ? constructorOf(owner) : memberName(node, owner);
      spans.push({ start: node.computed ? node.key!.end : node.key!.start, end, name });
    } else if (CLASS.test(type)) {
      owner = node.id ? nameOf(node.id) : given;
      // Engines place an implicit constructor at the `class` keyword.
      spans.push({ start, end: start + 1, name: constructorOf(owner) });
    } else if (FIELD.test(type) || type === 'StaticBlock') {
      const name = node.static || !node.key ? [] : constructorOf(owner);
      spans.push({ start: node.key?.start ?? start, end, name });
    }

    for (const [key, value] of Object.entries(node)) {
      if (typeof value !== 'object' || value === null || key === 'loc') continue;
      const inner = (key === 'arguments' && routeOf(node)) || within;
      for (const child of Array.isArray(value) ? value : [value]) {
        if (isNode(child)) visit(child, TYPE_CAST.test(type) ? given : nameFor(node, key, owner), owner, inner);
      }
    }
  }

  visit(root, [], []);
  return spans;
}

function isNode(value: unknown): value is SyntaxNode {
  return typeof (value as SyntaxNode | null)?.type === 'string';
}

function routeOf({ callee, arguments: [first] = [] }: SyntaxNode): string | undefined {
  const [method] = nameOf(callee);
  return method && first?.type === 'StringLiteral' ? routeName(method.text, String(first.value)) : undefined;
}

function nameFor(parent: SyntaxNode, key: string, owner: NamePart[]): NamePart[] {
  if (key === 'init' && parent.type === 'VariableDeclarator') return nameOf(parent.id);
  if (key === 'right' && parent.type.startsWith('Assignment')) return nameOf(parent.left);
  if (key === 'value') return memberName(parent, owner);
  return parent.type === 'ExportDefaultDeclaration' ? [{ text: 'default' }] : [];
}

function memberName(member: SyntaxNode, owner: NamePart[]): NamePart[] {
  const key = member.computed ? [] : nameOf(member.key);
  return member.type.startsWith('Class') && owner.length && key.length ? [...owner, { text: '.' }, ...key] : key;
}

function constructorOf(owner: NamePart[]): NamePart[] {
  return owner.length ? [{ text: 'new ' }, ...owner] : [];
}

function nameOf(node: SyntaxNode | null | undefined): NamePart[] {
  if (node?.type === 'Identifier') return [{ text: node.name!, offset: node.start }];
  if (node?.type === 'PrivateName') return [{ text: `#${node.id!.name}`, offset: node.start }];
  if (node?.type === 'StringLiteral') return [{ text: String(node.value) }];
  return node?.type.endsWith('MemberExpression') && !node.computed ? nameOf(node.property) : [];
}
