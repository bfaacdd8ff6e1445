import { buildReport } from '../report/build.ts';
import { childrenOf } from '../report/chain.ts';
import { createCleaner } from '../report/clean.ts';
import type { Layer, Report } from '../report/report.ts';
import { readPlainFrames } from '../report/serialize.ts';
import type { JsonObject } from '../value/json.ts';
import { frameLines } from './frame-lines.ts';
import { type Paint, painter } from './terminal.ts';

/** Any thrown value as a redacted tree for a developer, with codes, context, hints and frames. */
export function formatError(error: unknown, options: FormatOptions = {}): string {
  const readFrames = options.stack === false ? undefined : readPlainFrames;
  return formatReport(buildReport(error, createCleaner(true, options.debug), readFrames), options);
}

/** Options of `formatError`. */
export interface FormatOptions {
  /** Uses terminal colours. Default: `false`. */
  color?: boolean;
  /** Shows frames. Default: `true`. */
  stack?: boolean;
  /** Also shows `lazy` values of level `'debug'`, and folds no frames. */
  debug?: boolean;
}

const OMISSIONS = {
  layers: 'layers',
  sourceLines: 'source excerpts',
  breadcrumbs: 'breadcrumbs',
  contextKeys: 'context keys',
} as const;

/** A report as a tree for a terminal. Whatever its texts hold, they stay text. */
export function formatReport(report: Report, options: FormatOptions = {}): string {
  const paint = painter(options.color);
  const lines: string[] = [];

  const print = (index: number, branch: string, indent: string): void => {
    const layer = report.layers[index]!;
    const children = childrenOf(report, index);
    const [title, ...rest] = layer.message.split(/\r?\n/);
    const details = [
      ...rest.map((line) => paint('plain', line)),
      ...contextLines(layer.context, paint),
      ...(layer.hint?.split('\n').map((line, row) => paint('hint', (row ? '      ' : 'hint: ') + line)) ?? []),
      ...(options.stack === false ? [] : frameLines(report, layer, paint, options.debug)),
    ];
    lines.push(paint('dim', branch) + heading(layer, title!, paint, report.layers[layer.parent ?? -1]));
    for (const line of details) lines.push(paint('dim', indent + (children.length > 0 ? '│  ' : '   ')) + line);
    for (const child of children) {
      const isLast = child === children.at(-1);
      print(child, indent + (isLast ? '└─ ' : '├─ '), indent + (isLast ? '   ' : '│  '));
    }
  };
  print(0, '', '');

  const outside = contextLines(report.context, paint);
  if (outside.length > 0) lines.push(paint('dim', 'context'), ...outside.map((line) => `   ${line}`));
  const omitted = Object.entries(OMISSIONS).flatMap(([key, words]) => {
    const count = report.omitted?.[key as keyof typeof OMISSIONS];
    return count ? `${count} ${words}` : [];
  });
  if (omitted.length > 0) lines.push(paint('dim', `… left out: ${omitted.join(', ')}`));
  return lines.join('\n');
}

function heading(layer: Layer, title: string, paint: Paint, above: Layer | undefined): string {
  const marks = [
    layer.layersOmitted && `(${layer.layersOmitted} layers left out) `,
    layer.relation === 'suppressed' && '(suppressed) ',
  ];
  const before = paint('dim', marks.filter(Boolean).join(''));
  if (layer.role === 'wrap') return before + (title ? paint('bold', title) : paint('dim', '(passed on)'));
  // In a collected tree, labels and texts say all there is to say.
  if (above?.collected && layer.code === 'invalid' && title)
    return before + paint(layer.collected ? 'bold' : 'plain', title);
  const code = layer.code === undefined ? '' : ` ${paint('code', `[${layer.code}]`)}`;
  const barrier = layer.opaque ? paint('dim', ' (opaque)') : '';
  return before + paint('error', layer.type) + code + (title && `: ${paint('bold', title)}`) + barrier;
}

function contextLines(context: JsonObject | undefined, paint: Paint): string[] {
  return Object.entries(context ?? {}).map(
    ([key, value]) => `${paint('key', key)}: ${paint('plain', JSON.stringify(value))}`,
  );
}
