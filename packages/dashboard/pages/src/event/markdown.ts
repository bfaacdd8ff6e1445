import type { Frame, JsonObject, Layer } from '@tracefault/core';
import type { ApiEvent } from '../api/shapes.ts';
import { visible } from '../text/visible.ts';
import { layerName, position, relationOf } from './wording.ts';

/** An event for a ticket or a chat. All that a sender wrote is inside one fence, which it cannot close. */
export function toMarkdown(event: ApiEvent, url: string): string {
  const { report, resource } = event;
  const facts = {
    service: resource.service,
    release: resource.release,
    environment: resource.environment,
    time: event.time,
    trace: event.traceId,
    log: event.body,
  };
  const text = visible(
    [
      `${event.type}: ${event.message}`,
      ...Object.entries(facts).flatMap(([name, value]) => (value ? [`${name}: ${value}`] : [])),
      ...contextLines(report.context),
      ...report.layers.flatMap(layerLines),
      ...(event.stacktrace ? ['', event.stacktrace] : []),
    ].join('\n'),
  );
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}text\n${text}\n${fence}\n\n[Open in tracefault](<${url}>)\n`;
}

function layerLines(layer: Layer): string[] {
  const details = [
    ...contextLines(layer.context),
    ...(layer.hint ? [`hint: ${layer.hint}`] : []),
    ...(layer.frames ?? []).flatMap(frameLines),
  ];
  const heading = [relationOf(layer), layerName(layer), layer.message].filter(Boolean).join(': ');
  return ['', heading, ...details.map((line) => `  ${line}`)];
}

function contextLines(context: JsonObject = {}): string[] {
  return Object.entries(context).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
}

function frameLines(frame: Frame): string[] {
  const call = `at ${frame.function ?? '<anonymous>'} (${position(frame)})`;
  return frame.source ? [call, `  > ${frame.source.line.trim()}`] : [call];
}
