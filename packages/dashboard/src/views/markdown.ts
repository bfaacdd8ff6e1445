import type { Frame, JsonObject, Layer } from '@tracefault/core';
import type { ApiEvent } from '../api/shapes.ts';
import { factLines, fenced } from './text.ts';
import { layerName, platformNames, position, relationOf } from './wording.ts';

/** An event for a ticket or a chat. */
export function toMarkdown(event: ApiEvent, url: string): string {
  return `${fenced(eventLines(event))}\n\n[Open in tracefault](<${url}>)\n`;
}

/** An event as text: its facts, its context, and its tree with the source lines. */
export function eventLines(event: ApiEvent): string[] {
  const { report, resource } = event;
  const facts = {
    service: resource.service,
    release: resource.release,
    environment: resource.environment,
    platform: platformNames(event.platform).join(', '),
    time: event.time,
    trace: event.traceId,
    log: event.body,
  };
  return [
    `${event.type}: ${event.message}`,
    ...factLines(facts),
    ...contextLines(report.context),
    ...report.layers.flatMap(layerLines),
    ...(event.stacktrace ? ['', event.stacktrace] : []),
  ];
}

function layerLines(layer: Layer): string[] {
  const { frames = [] } = layer;
  const innermost = frames.find(({ inApp, source }) => inApp && source);
  const details = [
    ...contextLines(layer.context),
    ...(layer.hint ? [`hint: ${layer.hint}`] : []),
    ...frames.flatMap((frame) => frameLines(frame, frame === innermost)),
  ];
  const heading = [relationOf(layer), layerName(layer), layer.message].filter(Boolean).join(': ');
  return ['', heading, ...details.map((line) => `  ${line}`)];
}

/** A line for each key of a context. */
export function contextLines(context: JsonObject = {}): string[] {
  return Object.entries(context).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
}

function frameLines(frame: Frame, withNeighbours: boolean): string[] {
  const call = `at ${frame.function ?? '<anonymous>'} (${position(frame)})`;
  if (!frame.source) return [call];
  const { before, line, after } = frame.source;
  if (!withNeighbours) return [call, `  > ${line.trim()}`];
  const numbered = [...before, line, ...after].map((text, index) => {
    const number = frame.line ? frame.line - before.length + index : '';
    return `  ${index === before.length ? '>' : ' '} ${number} | ${text}`;
  });
  return [call, ...numbered];
}
