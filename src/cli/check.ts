import { check } from '../api/check.js';
import type { CheckResult, Settings } from '../api/types.js';
import { describeResult } from '../report/result-text.js';
import { EXIT, type Expectation, exitCodeOf } from './exit-code.js';
import { openModel } from './files.js';
import { runOptionsOf, type SharedFlags } from './flags.js';
import { interruption, print, warn, writeJson } from './terminal.js';

export interface CheckFlags extends SharedFlags, Pick<Settings, 'set'> {
  depth: number;
  expect?: Expectation;
  json?: boolean;
}

export async function checkCommand(model: string | undefined, queries: string | undefined, flags: CheckFlags) {
  const source = await openModel(model, queries);
  const signal = interruption();
  const report = await check(source, {
    ...runOptionsOf(flags),
    depth: flags.depth,
    set: flags.set,
    signal,
    onRead: ({ warnings }) => warnings.forEach((text) => void warn(`warning: ${text}`)),
    onResult: (result: CheckResult) => flags.json || print(describeResult(result)),
  });
  if (flags.json) writeJson(report);
  return signal.aborted ? EXIT.interrupted : exitCodeOf(report.results, flags);
}
