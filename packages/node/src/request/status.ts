import { httpStatus, kindOf } from '@tracefault/core';
import {
  decidingLayer,
  foreignTraits,
  isError,
  isUpstreamError,
  read,
  safely,
  stateOf,
} from '@tracefault/core/internal';
import { isHeaders } from '../lazy/headers.ts';
import { type ClientState, followsFromLeaving } from './disconnect.ts';

/** The status of a request whose client went away. Nobody receives it. */
export const CLIENT_LEFT = 499;

/** Where a status comes from: the error, the app's call on the response, or the kind of what happened. */
export type Source = 'error' | 'response' | 'kind';

/** How a framework treats an error when it is left to itself. */
export interface Framework {
  /** The status that it reads from an error. */
  statusOn(error: unknown): number | undefined;
  /** With a status from these sources, it tells the client the error's message. */
  tells?: readonly Source[];
  /** Whether it sends the `headers` of any error. */
  sendsHeaders?: boolean;
}

/** Express prefers `status`, and in production tells no message. */
export const EXPRESS: Framework = {
  statusOn: (error) => firstStatus(error, 'status', 'statusCode'),
  tells: [],
  sendsHeaders: true,
};

/** Fastify prefers `statusCode`. */
export const FASTIFY: Framework = {
  statusOn: (error) => firstStatus(error, 'statusCode', 'status'),
  tells: ['error', 'response'],
  sendsHeaders: true,
};

/** NestJS answers an `HttpException` with any status, a redirect's too. */
export const NEST: Framework = {
  statusOn: (error) => anyStatus(call(error, 'getStatus')) ?? firstStatus(error, 'statusCode'),
  tells: ['error'],
};

/** Hono answers with whatever an error's `getResponse` makes. */
export const HONO: Framework = { statusOn: (error) => anyStatus(honoResponse(error)?.status), tells: ['error'] };

/** Koa answers with any status that an error has, a redirect's too. */
export const KOA: Framework = {
  ...EXPRESS,
  statusOn: (error) => anyStatus(read(error, 'status') ?? read(error, 'statusCode')),
};

/** hapi answers with the status in Boom's `output`, which it gives to every error. */
export const HAPI: Framework = { statusOn: (error) => firstStatus(read(error, 'output'), 'statusCode'), tells: [] };

/** What is known of a request at the moment that it fails. */
export interface Situation {
  framework: Framework;
  client: ClientState;
  /** The status on a response that has not started. */
  status?: number;
}

/** The status for a failed request. Below 500, the error is no failure of the server's. */
export interface Verdict {
  status: number;
  source: Source;
}

/** Decides the status for an error that leaves a request's handler. */
export function verdictOn(error: unknown, { framework, client, status }: Situation): Verdict {
  if (followsFromLeaving(error, client)) return { status: CLIENT_LEFT, source: 'kind' };
  const layer = decidingLayer(error);
  const carried = isUpstreamError(layer) ? undefined : (framework.statusOn(layer) ?? foreignTraits(layer).httpStatus);
  if (carried) return { status: carried, source: 'error' };
  if (isErrorStatus(status)) return { status, source: 'response' };
  return { status: isOwnAbort(error) ? 500 : httpStatus(error), source: 'kind' };
}

/** The status that decides whose fault an error is, once the app has answered it in its own way. */
export function statusAfterAnswer(error: unknown, expected: number, answered: number | undefined): number {
  // Some apps pass every body to `next`, for their last error handler to send.
  if (answered && answered < 400 && !isError(error)) return answered;
  if (expected === CLIENT_LEFT || !isErrorStatus(answered)) return expected;
  // A framework passes an upstream's 404 on unasked, which does not make it our client's fault.
  const isPassedOn = isUpstreamError(error) && [read(error, 'status'), read(error, 'statusCode')].includes(answered);
  return isPassedOn ? Math.max(expected, answered) : answered;
}

/** Whether work was aborted, given that the client did not cause it. A `Cancelled` is the app's choice of answer. */
export function isOwnAbort(error: unknown): boolean {
  return kindOf(error) === 'cancelled' && stateOf(decidingLayer(error))?.traits.kind !== 'cancelled';
}

/** The response that an error such as Hono's `HTTPException` makes for itself. */
export function honoResponse(error: unknown): Response | undefined {
  const response = call(error, 'getResponse');
  return isHeaders(read(response, 'headers')) ? (response as Response) : undefined;
}

function firstStatus(error: unknown, ...keys: string[]): number | undefined {
  return keys.map((key) => read(error, key)).find(isErrorStatus);
}

function isErrorStatus(status: unknown): status is number {
  return (anyStatus(status) ?? 0) >= 400;
}

function anyStatus(status: unknown): number | undefined {
  return typeof status === 'number' && Number.isInteger(status) && status >= 200 && status < 600 ? status : undefined;
}

function call(error: unknown, name: string): unknown {
  const method = read(error, name);
  return typeof method === 'function' ? safely((): unknown => method.call(error)) : undefined;
}
