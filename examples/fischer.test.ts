// A regression test for Fischer's protocol, written as a project that depends on timed-bmc would write it.
import { createRequire } from 'node:module';
import { check, describeResult, loadModel, replay } from 'timed-bmc';
import { expect, test } from 'vitest';

const fischer = await loadModel(createRequire(import.meta.url).resolve('timed-bmc/models/fischer.xta'));

test('a wait shorter than the write lets two processes in', async () => {
  const { results } = await check(fischer, { set: { N: 4, A: 1, B: 2 }, depth: 30 });
  expect(results[0]).toMatchObject({ status: 'found', holds: false, depth: 6 });
});

test('a wait as long as the write is proved correct', async () => {
  const { results } = await check(fischer, { set: { N: 3, A: 2, B: 2 }, prove: true });
  expect(results[0].status, describeResult(results[0])).toBe('none');
});

test('the longer wait rules out the counterexample that was found', async () => {
  const bug = await check(fischer, { set: { N: 2, A: 1, B: 2 } });
  const [outcome] = await replay(fischer, bug, { set: { A: 2 } });
  expect(outcome.ok).toBe(false);
});
