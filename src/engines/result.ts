// Options and results of a check. Both are public: fields may be added, never changed or removed.
import type { Trace } from '../model/trace.js';

export interface SearchOptions {
  depth: number;
  /** `auto` is `lazy` where that applies, else `values`. */
  encoding: 'auto' | 'lazy' | 'values' | 'region';
  steps: 'single' | 'parallel';
  engine: 'auto' | 'sat' | 'zones';
  solver: 'cadical' | 'minisat';
  prove: boolean;
  nonZeno: boolean;
  /** Where an unbounded choice is cut off: open initial values, parameters, and delays that a formula can measure. */
  range: number;
  /** The longest stack or queue in an open start configuration. */
  startLength: number;
  /** Seconds for each query. */
  timeout?: number;
}

export const DEFAULT_OPTIONS: SearchOptions = {
  depth: 30,
  encoding: 'auto',
  steps: 'single',
  engine: 'auto',
  solver: 'cadical',
  prove: false,
  nonZeno: false,
  range: 255,
  startLength: 8,
};

export type Status = 'found' | 'none-within-depth' | 'none' | 'model-error' | 'stopped' | 'unsupported';

export interface Stats {
  seconds: number;
  encodeSeconds: number;
  solveSeconds: number;
  variables: number;
  clauses: number;
  conflicts: number;
  /** Symbolic states stored by the zone search. */
  states: number;
}

/** The answer to `sup` or `inf`. */
export interface Optimum {
  /** A decimal integer, or `"infinity"`. */
  value: string;
  /** Approached but never reached. */
  strict: boolean;
  /** Proved for every depth, and not just the best within the depth. */
  final: boolean;
}

export interface QueryResult {
  query: string;
  name?: string;
  status: Status;
  /** Null when undecided, and for `sup` and `inf`. */
  holds: boolean | null;
  /** The steps of the run found (parallel ones, with `--steps parallel`), or else the last depth searched in full (-1 if none). */
  depth: number;
  engine: 'sat' | 'zones' | 'induction';
  /** What the query asks: `exists` is `E<>` or `E[]`, and `forall` is every query whose witness is a counterexample. */
  asks: 'exists' | 'forall' | 'sup' | 'inf';
  assumptions: string[];
  warnings: string[];
  /** Why it is `stopped` (`timeout`, `memory`, `interrupted`) or `unsupported`. */
  reason?: string;
  trace?: Trace;
  optimum?: Optimum;
  /** The invariants that a proof by induction rests on. */
  invariants?: string[];
  stats: Stats;
}

/** Sent each time the last depth searched in full has grown; it may grow by more than one. */
export interface Progress {
  /** The query's position in the problem. */
  index: number;
  depth: number;
  /** Totals for this query so far. */
  stats: Stats;
}
