// The files that a command reads and writes.
import { InputError } from '../api/errors.js';
import { loadModel, readAll, readSource } from '../api/load.js';
import type { ModelSource } from '../api/types.js';

/** `-`, or no name at all, is standard input. */
export async function openModel(path?: string, queryFile?: string): Promise<ModelSource> {
  if (path !== undefined && path !== '-') return loadModel(path, queryFile);
  if (path === undefined && process.stdin.isTTY) throw new InputError('no model given; see bmc --help');
  const model = await readAll('<stdin>', process.stdin);
  if (model.content.length === 0) throw new InputError('no model given, and standard input is empty; see bmc --help');
  return queryFile === undefined ? { model } : { model, queryFile: await readSource(queryFile) };
}
