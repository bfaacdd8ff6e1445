import type { Kind } from '../fault/kinds.ts';
import type { Relation } from '../inspect/tree.ts';
import type { Frame } from '../stack/frame.ts';
import type { JsonObject } from '../value/json.ts';

/** One error of the tree. */
export interface Layer {
  /** The index of the layer above, always a smaller one. Absent on the first layer. */
  parent?: number;
  relation?: Relation;
  /** The name under which its parent keeps it, where that is not the standard `cause`. */
  via?: string;
  /** A plain wrap, an error that is not a `Fault`, or a thrown value that is no error. Absent on other faults. */
  role?: 'wrap' | 'foreign' | 'value';
  /** The error's name. */
  type: string;
  /** This layer's own part of the message. */
  message: string;
  code?: string | number;
  /** The codes of the definition's ancestors, nearest first. */
  ancestors?: string[];
  kind?: Kind;
  /** Present where it differs from the kind's. */
  httpStatus?: number;
  /** Present where it differs from the kind's. */
  grpcCode?: number;
  tags?: string[];
  hint?: string;
  publicMessage?: string;
  /** The keys of `context` that clients may see. */
  publicContext?: string[];
  /** Whether this layer is a barrier. */
  opaque?: boolean;
  /** Whether this layer is a branch of a collected tree, whose message is its label. */
  collected?: boolean;
  /** A fault's context, or the fields that explain a foreign error. */
  context?: JsonObject;
  /** Innermost first. */
  frames?: Frame[];
  /** How many outer frames were cut. */
  framesOmitted?: number;
  /** How many layers were left out between this one and its parent. */
  layersOmitted?: number;
}

/** Something that happened before an error. */
export interface Breadcrumb {
  /** Milliseconds since the epoch. */
  time: number;
  message: string;
  data?: JsonObject;
}

/** Why a report has its fingerprint. */
export interface Grouping {
  /** The version of the algorithm. */
  version: number;
  /** A reader that maps `unmapped` frames should group again. */
  source: 'app' | 'mapped' | 'unmapped';
  /** What was hashed. */
  parts: string[];
}

/** An error as one plain, redacted, bounded JSON value. Readers ignore fields that they don't know. */
export interface Report {
  /** The format's version. */
  v: 1;
  /** Depth first; `layers[0]` is the outermost error. */
  layers: Layer[];
  /** Context from outside the error: global, `withContext` and `capture`'s. */
  context?: JsonObject;
  /** Oldest first. */
  breadcrumbs?: Breadcrumb[];
  fingerprint?: string;
  grouping?: Grouping;
  /** What was dropped to stay within the limits, counted. */
  omitted?: { layers?: number; sourceLines?: number; breadcrumbs?: number; contextKeys?: number };
}
