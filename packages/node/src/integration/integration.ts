import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Settled } from '@tracefault/otel';
import type { Operation, OperationOptions } from '../operations/operation.ts';
import type { Step, StepOptions } from '../operations/step.ts';

/** Watches one library. */
export interface Integration {
  /** One that has a built-in one's name takes its place. */
  name: string;
  /** The packages to patch. */
  packages?: readonly PackagePatches[];
  /**
   * Listeners for diagnostics channels, by the channel's name. On `tracefault.request`, each watched request comes as
   * `{ request, response, server }` before its handler runs.
   */
  channels?: Readonly<Record<string, (message: never, hooks: Hooks) => void>>;
  /** The name of OpenTelemetry's instrumentation of the library. Beside that, no spans are made. */
  instrumentation?: string;
  /** Why a package that was found is not watched all the same, for `diagnostics`. */
  problem?(): string | undefined;
}

/** Changes a module. It throws where that is not as expected, which `diagnostics` then tells. */
export type Patch = (exports: never, hooks: Hooks, version: string) => void;

/** The patches for one package, by the paths of files inside it. Any version is tried. */
export interface PackagePatches {
  name: string;
  /** CommonJS files, which are patched as they load. */
  files?: Readonly<Record<string, Patch>>;
  /** ES modules. Node does not tell when they load, so they are imported once the app begins to work. */
  modules?: Readonly<Record<string, Patch>>;
  /** Whether to import them. Default: if a `package.json` of the app's names the package. */
  imports?: (found: { isDeclared: boolean; version: string }) => boolean;
  /** Imports them before the app's code runs, for a patch that would come too late otherwise. */
  isEarly?: boolean;
}

/** A request, with what its framework knows of it. */
export interface Served {
  request: IncomingMessage;
  response: ServerResponse;
  /** Finds the route that matched. It is asked at an error, and when the response ends. */
  routeOf: () => string | undefined;
  /** `statusOn` gives the status that the framework reads from an error, if any. */
  framework: { statusOn(error: unknown): number | undefined };
}

/** What an integration works with. What its functions throw never reaches the app. */
export interface Hooks {
  /** Whether the integration is on. Patches stay for good, and those of `before` and `around` ask this by themselves. */
  isOn(): boolean;
  /** Has a listener see each call of a method first. It may change the list of arguments. */
  before<Self, Args extends unknown[]>(
    target: object,
    method: PropertyKey,
    listener: (self: Self, args: Args) => void,
  ): void;
  /** Has a function make each call of a method, through `proceed`. Like `before`, it is added once to a method. */
  around<Self, Args extends unknown[], Result>(
    target: object,
    method: PropertyKey,
    wrapper: (self: Self, args: Args, proceed: () => Result) => unknown,
  ): void;
  /** Makes a function run as part of the running work, whoever calls it. */
  bind<Fn extends (...args: never[]) => unknown>(fn: Fn): Fn;

  /** Runs a function as an operation, which ends with it. What it throws is reported, and passes through. */
  withOperation<T>(options: OperationOptions, fn: () => T): Settled<T>;
  /** Begins an operation that ends in some other way. */
  startOperation(options: OperationOptions): Operation;
  /** The operation that the running code is part of. */
  currentOperation(): Operation | undefined;
  /** Begins a call that the running work makes. */
  startStep(options: StepOptions): Step;
  /** Looks for an error, or the text of a stack, among the values of a line that is logged as an error or a warning. */
  noteLog(level: 'error' | 'warn', values: readonly unknown[]): void;

  /** Says which framework serves a request of `node:http`, and returns whether that request is watched. */
  claimRequest(served: Served): boolean;
  /** Tells of an error in such a request, which is judged once the app has answered. */
  failRequest(served: Served, error: unknown): void;
}
