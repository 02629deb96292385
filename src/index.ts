// The public API. Every export is a promise to keep.
export { check } from './api/check.js';
export { InputError } from './api/errors.js';
export { loadModel, modelFromText } from './api/load.js';
export { replay } from './api/replay.js';
export { sweep } from './api/sweep.js';
export type { CheckOptions, CheckReport, CheckResult, ModelSource, ReplayOptions, ReplayResult } from './api/types.js';
export type { Progress, Status } from './engines/result.js';
export type { Diagnostic } from './languages/diagnostics.js';
export type { Trace } from './model/trace.js';
export { describeResult } from './report/result-text.js';
export type { SweepOptions, SweepRow } from './sweep/types.js';
