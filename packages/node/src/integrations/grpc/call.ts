// A call that a server gets, for the integration and the adapter alike.
import type { ServerDuplexStream } from '@grpc/grpc-js';
import { read } from '@tracefault/core/internal';
import type { Operation, OperationOptions } from '../../integration/index.ts';
import { followsFromLeaving } from '../../request/disconnect.ts';
import { CLIENT_LEFT } from '../../request/status.ts';
import { STATUS_NAMES, chosenCode, grpcFailure, httpStatusOf } from './status.ts';

/** A handler of any kind, and what it is given. */
export type Call = ServerDuplexStream<unknown, unknown>;
export type Callback = (error: unknown, ...rest: unknown[]) => void;
export type Handler = (call: Call, callback?: Callback) => unknown;

/** Some status codes. */
export const [OK, CANCELLED, UNKNOWN] = [0, 1, 2];

/** A call that is being answered. */
export class ServedCall {
  readonly operation: Operation;
  /** The status of an error, unless it follows from the client's leaving. */
  statusOf: (error: unknown) => number = (error) => httpStatusOf(chosenCode(error));
  /** Whether the adapter answers it, and so has seen the errors behind its answers. */
  isAnswered = false;
  /** Whether its client has cancelled it before it had an answer. */
  #isAbandoned = false;

  constructor(call: Call, start: (options: OperationOptions) => Operation) {
    const name = call.getPath().slice(1);
    const attributes = { 'rpc.system.name': 'grpc', 'rpc.method': name };
    const statusOf = (error: unknown): number => this.#statusFor(error, this.statusOf(error));
    this.operation = start({ name, kind: 'rpc', attributes, headers: call.metadata.getMap(), statusOf });
    served.set(call, this);
  }

  /** Reports what a handler has failed with, and returns the id of its trace. */
  fail(thrown: unknown, status: number): string | undefined {
    return this.operation.fail(grpcFailure(thrown).error, { status: this.#statusFor(thrown, status) });
  }

  /** Tells the call's listeners of an event, and ends the operation where the event ends the call. */
  hear(event: string | symbol, emit: () => boolean): boolean {
    // grpc-js also says "cancelled" after a call's status has gone out.
    if (event === 'cancelled' && this.operation.isOpen) this.#isAbandoned = true;
    const heard = emit();
    if (event === 'finish') this.end(OK);
    if (event === 'cancelled') this.end(CANCELLED);
    return heard;
  }

  end(code: number): void {
    const name = STATUS_NAMES[code] ?? String(code);
    // OpenTelemetry has deprecated the second for the first.
    this.operation.end({ attributes: { 'rpc.status_code': name, 'rpc.response.status_code': name } });
  }

  #statusFor(error: unknown, status: number): number {
    return followsFromLeaving(error, this.#isAbandoned ? 'left' : 'waiting') ? CLIENT_LEFT : status;
  }
}

/** The calls that are watched already. */
export const served = new WeakMap<Call, ServedCall>();

/** Runs a handler, and reports its failure on the way to grpc-js. A rejection is left to Node, as grpc-js leaves it. */
export function observeCall(watched: ServedCall, handler: Handler, call: Call, callback?: Callback): unknown {
  const { operation } = watched;
  const emit = call.emit.bind(call);

  // grpc-js reads a code from an error that it is given, and none from one that is thrown.
  const seeGiven = (error: unknown): void => {
    if (watched.isAnswered) return;
    const code = read(error, 'code');
    watched.fail(error, httpStatusOf(chosenCode(error)));
    watched.end(Number.isInteger(code) ? (code as number) : UNKNOWN);
  };
  call.emit = (event: string | symbol, ...args: unknown[]): boolean => {
    // `for await` destroys the stream with this error when its body throws.
    if (event === 'error' && read(args[0], 'code') !== 'ABORT_ERR') seeGiven(args[0]);
    return watched.hear(event, () => operation.run(() => emit(event, ...args)));
  };
  const respond: Callback = (error, ...rest) => {
    if (error) seeGiven(error);
    else watched.end(OK);
    callback!(error, ...rest);
  };
  try {
    return operation.run(() => handler(call, callback && respond));
  } catch (thrown) {
    watched.fail(thrown, 500);
    watched.end(UNKNOWN);
    throw thrown;
  }
}
