// The library's public types. Fields may be added, never changed or removed.
import type { Progress, QueryResult, SearchOptions } from '../engines/result.js';
import type { Restrictions, Source, TimeMode } from '../languages/request.js';
import type { Trace } from '../model/trace.js';

/** A model as text. It is parsed by each check, since constants and queries shape it. */
export interface ModelSource {
  readonly model: Source;
  /** Queries that replace the model's own. */
  readonly queryFile?: Source;
  /** The `.q` file found beside the model, used when nothing else gives a query. */
  readonly fallbackQueryFile?: Source;
}

/** What decides which runs a model has. It is stored with a witness, and used again to replay it. */
export interface Settings {
  /** Values for the model's constants. */
  set?: Record<string, number | string>;
  time?: TimeMode;
  restrictions?: Restrictions;
  nonZeno?: boolean;
}

export interface Questions {
  /** In UPPAAL's syntax; they replace the model's own. */
  queries?: readonly string[];
  /** The bad states: those with all these labels. */
  labels?: readonly string[];
}

export interface RunOptions extends Settings, Questions, Partial<SearchOptions> {
  signal?: AbortSignal;
}

export type QueryHeader = Pick<QueryResult, 'query' | 'name' | 'asks'>;

export interface CheckOptions extends RunOptions {
  /** Adds to each witness an outline of the processes that take part, for drawing. */
  automata?: boolean;
  /** Called once, when the model has been read. */
  onRead?(model: { queries: QueryHeader[]; warnings: string[] }): void;
  onProgress?(progress: Progress): void;
  /** Called once for each query, in order. */
  onResult?(result: CheckResult, index: number): void;
}

/** The shape of one process. Edges are in the order that `TraceEdge.index` counts. */
export interface Automaton {
  process: string;
  locations: { name: string; initial: boolean; urgent: boolean; committed: boolean; invariant: string }[];
  edges: { source: number; target: number; guard: string; label: string; update: string; line: number }[];
}

export interface CheckResult extends QueryResult {
  automata?: Automaton[];
}

/** What `bmc --json` prints and `bmc --trace` saves. */
export interface CheckReport {
  schema: 1;
  model: string;
  settings: Settings;
  /** About the model as a whole. */
  warnings: string[];
  results: CheckResult[];
}

export interface ReplayOptions extends Settings {
  signal?: AbortSignal;
}

export type ReplayResult =
  /** `trace` is the run as the model has it now. */
  | { query: string; ok: true; trace: Trace }
  /** `step` counts from 1; 0 is the initial state, and one past the last step is the end. */
  | { query: string; ok: false; step: number; reason: string };
