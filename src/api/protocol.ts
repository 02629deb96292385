// The messages between the library and its worker thread.
import type { Progress, QueryResult, SearchOptions } from '../engines/result.js';
import type { Diagnostic } from '../languages/diagnostics.js';
import type { ReadRequest } from '../languages/index.js';
import type { CheckResult } from './types.js';

export interface CheckJob {
  kind: 'check';
  request: ReadRequest;
  options: SearchOptions;
  first: number;
  automata: boolean;
}

export type Job = CheckJob;

export type QueryHeader = Pick<QueryResult, 'query' | 'name' | 'asks'>;

export type JobEvent =
  | { kind: 'read'; queries: QueryHeader[]; warnings: string[] }
  | { kind: 'start'; index: number }
  | { kind: 'progress'; progress: Progress }
  | { kind: 'result'; index: number; result: CheckResult };

export type Message =
  JobEvent | { kind: 'done' } | { kind: 'bad-input'; message: string; diagnostics: readonly Diagnostic[] };
