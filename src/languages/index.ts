// From the text of a model and its queries to a problem. Each format's reader is loaded only when it is needed.
import type { Problem } from '../model/query.js';
import { decode, detectFormat } from './decode.js';
import { Report } from './faults.js';
import { queriesOf } from './queries/index.js';
import type { ReadRequest } from './request.js';

export type { ReadRequest, Restrictions, Source } from './request.js';

/** Throws `InputError` for a model, a typed query or an option that cannot be read. */
export async function readProblem(request: ReadRequest): Promise<Problem> {
  const report = new Report();
  const file = decode(request.model);
  detectFormat(file);
  const reading = (await import('./tchecker/index.js')).readTChecker(file, request, report);
  const model = reading.tables.model(reading.name);
  const queries = queriesOf(reading, model, request);
  report.stopIfFailed();
  return { model, queries, warnings: [...report.warnings] };
}
