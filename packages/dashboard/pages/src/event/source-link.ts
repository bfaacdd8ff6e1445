import type { Frame } from '@tracefault/core';
import { createContext } from 'preact';
import type { ApiEvent } from '../api/shapes.ts';

/** Gives the link to a frame's line, if it can have one. */
export type SourceLinker = (frame: Frame) => string | undefined;

/** The linker of the event that is shown. */
export const SourceLinks = createContext<SourceLinker>(() => undefined);

const BUNDLER_PREFIX = /^(?:webpack:\/\/[^/]*\/|file:\/\/)/;

/** A sender's text as part of a path, which it cannot climb out of. */
function asPath(text: string): string | undefined {
  const parts = text.split(/[\\/]/).filter((part) => part !== '' && part !== '.');
  const encoded = parts.map((part) => encodeURIComponent(part.replace(/\p{Cs}/gu, '\ufffd')).replaceAll('%3A', ':'));
  return parts.length === 0 || parts.includes('..') ? undefined : encoded.join('/');
}

/** Fills in `--source-url` for the app's own frames of an event. */
export function createSourceLinker(template: string | null | undefined, { resource }: ApiEvent): SourceLinker {
  const { service, release = 'HEAD', attributes } = resource;
  const revision = attributes['vcs.ref.head.revision'];
  const commit = typeof revision === 'string' ? revision : /^[\da-f]{7,40}$/.exec(release)?.[0];

  return ({ file: given, line = 1, column = 1, inApp, unmapped }) => {
    // A bundler names its sources from the folder of its output.
    const file = given.replace(BUNDLER_PREFIX, '').replace(/^(\.\.?\/)+/, '');
    if (!template || !inApp || unmapped || /^[a-z][\w+.-]+:/i.test(file)) return undefined;
    const blanks: Record<string, string> = {
      file,
      line: `${line}`,
      column: `${column}`,
      service,
      release,
      commit: commit ?? 'HEAD',
    };
    const filled = template.split(/\{(\w+)\}/).map((part, index) => (index % 2 ? asPath(blanks[part] ?? '') : part));
    return filled.includes(undefined) ? undefined : filled.join('');
  };
}
