// The worker thread: the only place where a model is parsed, and the only one that may block.
import { parentPort } from 'node:worker_threads';
import { checkProblem } from '../engines/check.js';
import { InputError } from '../languages/diagnostics.js';
import { readProblem } from '../languages/index.js';
import type { Query } from '../model/query.js';
import type { CheckJob, Job, Message, QueryHeader } from './protocol.js';

function send(message: Message): void {
  parentPort?.postMessage(message);
}

function headerOf(query: Query): QueryHeader {
  const exists = 'existential' in query && query.existential;
  const asks = query.kind === 'optimum' ? query.direction : exists ? 'exists' : 'forall';
  return { query: query.text, ...(query.name !== undefined && { name: query.name }), asks };
}

async function check({ request, options, first }: CheckJob): Promise<void> {
  const problem = await readProblem(request);
  send({ kind: 'read', queries: problem.queries.map(headerOf), warnings: [...problem.warnings] });
  await checkProblem(problem, options, {
    first,
    onStart: (index) => send({ kind: 'start', index }),
    onProgress: (progress) => send({ kind: 'progress', progress }),
    onResult: (index, result) => send({ kind: 'result', index, result }),
  });
}

parentPort?.once('message', async (job: Job) => {
  try {
    await check(job);
    send({ kind: 'done' });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    send({ kind: 'bad-input', message: error.message, diagnostics: error.diagnostics });
  }
});
