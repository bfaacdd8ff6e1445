import type { Describer, Hide } from '../settings/describer.ts';
import { isError, isObject, read, readPath, readText, show } from '../value/read.ts';
import { hideMatches, listAt, plainFields } from './fields.ts';

// The libraries that run in pages as well as on servers.

/** Whether an error holds an HTTP response. A NestJS exception's `response` is the body that it means to send. */
function hasResponse(error: unknown): boolean {
  return isObject(read(read(error, 'response'), 'headers')) && !read(error, 'getResponse');
}

/** The method and the URL of a request, from where axios, got, ky and their like keep it. */
export function requestOf(error: unknown): object {
  const holders = ['config', 'options', 'request', 'response.request'].map((path) => readPath(error, path));
  const request = holders.find((holder) => read(holder, 'url'));
  const url = readText(request, 'url') ?? readText(read(request, 'url'), 'href') ?? readText(error, 'request');
  const base = url?.includes('://') ? undefined : readText(request, 'baseURL');
  return {
    method: readText(request ?? read(error, 'options'), 'method')?.toUpperCase(),
    url: base ? `${base.replace(/\/$/, '')}/${url?.replace(/^\//, '')}` : url,
  };
}

/** How validators quote an input at the end of a message. */
const RECEIVED = /(\b(?:received|was):? )(?:-?\d[\d.]*|(["'`])[^]*\2)/g;

/** One problem that a validator has found. */
export function issueOf(issue: unknown, hide: Hide): { path: string; message: string; code: unknown } {
  const steps = [read(issue, 'path') ?? []].flat();
  const message = typeof issue === 'string' ? issue : (readText(issue, 'message') ?? '');
  return {
    path: steps.map((step) => show(read(step, 'key') ?? step)).join('.'),
    message: hideMatches(message, [RECEIVED], hide),
    code: read(issue, 'code') ?? read(issue, 'type'),
  };
}

/** The problems of a validator on one line. */
export function issuesText(issues: readonly unknown[], hide: Hide): string {
  const described = issues.map((issue) => issueOf(issue, hide));
  return described.map(({ path, message }) => (path ? `${path}: ${message}` : message)).join('; ');
}

/** A row for each family. */
export const COMMON: readonly Describer[] = [
  // zod, valibot and other Standard Schema validators. zod's message is its issues as JSON.
  {
    match: (error) => isError(error) && Array.isArray(read(error, 'issues')),
    fields: (error: object, hide) => ({
      ...plainFields(error),
      issues: listAt(error, 'issues').map((issue) => issueOf(issue, hide)),
    }),
    data: (error) => listAt(error, 'issues').map((issue) => read(issue, 'input')),
    message: (message, hide, error) =>
      message.startsWith('[') ? issuesText(listAt(error, 'issues'), hide) : issueOf(message, hide).message,
  },
  // yup
  {
    match: (error) => read(error, 'name') === 'ValidationError' && Array.isArray(read(error, 'inner')),
    fields: ['path', 'type'],
    data: ['value', 'params.originalValue'],
  },
  // HTTP clients. graphql-request's message ends with the whole request and response.
  {
    match: (error) => read(error, 'isAxiosError') || hasResponse(error) || read(read(error, 'options'), 'url'),
    fields: requestOf,
    data: ['request.variables'],
    message: (message) => message.split(': {"response":')[0]!,
    upstream: true,
  },
];
