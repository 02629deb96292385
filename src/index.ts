export { check } from './api/check.js';
export { type Diagnostic, InputError } from './api/errors.js';
export { loadModel, modelFromText } from './api/load.js';
export type { CheckOptions, CheckReport, CheckResult, ModelSource } from './api/types.js';
export type { Progress } from './engines/result.js';
export type { Trace } from './model/trace.js';
export { describeResult } from './report/result-text.js';
