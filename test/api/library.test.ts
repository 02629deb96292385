import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { check, InputError, loadModel, modelFromText, replay, sweep } from 'timed-bmc';
import { expect, test } from 'vitest';
import { ALL_HOME, FIXTURES, MUTEX, ROOT, workspace } from '../cli/harness.js';

const fischer = await loadModel(join(FIXTURES, 'fischer.xta'));
const pigeons = await loadModel(join(FIXTURES, 'pigeons.xta'));
const ENDLESS = { queries: [ALL_HOME], engine: 'sat', steps: 'parallel' };

test('the exports are those promised', async () => {
  const names = ['InputError', 'check', 'describeResult', 'loadModel', 'modelFromText', 'replay', 'sweep'];
  expect(Object.keys(await import('timed-bmc')).sort()).toEqual(names);
});

test('progress grows, and never claims the depth of the witness', async () => {
  const depths = [];
  const { results } = await check(fischer, { queries: [MUTEX], onProgress: ({ depth }) => depths.push(depth) });
  expect(results[0].depth).toBe(6);
  expect(depths.at(-1)).toBe(5);
  expect(depths).toEqual([...new Set(depths)].sort());
});

test('a timer of the caller can abort a search that is inside the solver', async () => {
  const controller = new AbortController();
  const onProgress = () => setTimeout(() => controller.abort(), 300);
  const { results } = await check(pigeons, { ...ENDLESS, signal: controller.signal, onProgress });
  expect(results).toMatchObject([{ status: 'stopped', reason: 'interrupted', depth: 0 }]);
  expect((await check(pigeons, { signal: controller.signal })).results).toMatchObject([
    { status: 'stopped', depth: -1 },
  ]);
});

test('bad input rejects with its place', async () => {
  const error = await check(modelFromText('int n;\nint m = ;\n', 'm.xta')).catch((reason) => reason);
  expect(error).toBeInstanceOf(InputError);
  expect(error.diagnostics[0]).toMatchObject({ file: 'm.xta', line: 2, column: 9, sourceLine: 'int m = ;' });
});

test.each([
  { depth: -1 },
  { depth: 1.5 },
  { engine: 'bdd' },
  { timeout: 0 },
  { query: 'E<> true' },
  { queries: 'E<> true' },
  { set: { N: 0.5 } },
  { restrictions: { turns: 1 } },
])('the option %j is refused', (options) => expect(check(fischer, options)).rejects.toBeInstanceOf(InputError));

test("an error in the caller's callback rejects the check", async () => {
  const onResult = () => {
    throw new Error('mine');
  };
  await expect(check(fischer, { queries: ['E<> true'], onResult })).rejects.toThrow('mine');
});

test('a report, a result and a bare trace all replay', async () => {
  const report = await check(fischer, { queries: [MUTEX] });
  for (const saved of [report, report.results[0], report.results[0].trace]) {
    expect(await replay(fischer, saved)).toMatchObject([{ query: MUTEX, ok: true }]);
  }
});

test('a sweep yields only the rows that `resume` lacks', async () => {
  const collect = async (options) => {
    const rows = [];
    for await (const row of sweep(fischer, { queries: [MUTEX], set: { N: [2] }, ...options })) rows.push(row);
    return rows;
  };
  const resume = await collect({ depth: 4 });
  expect(await collect({ depth: 6, resume })).toMatchObject([
    { depth: 5 },
    { depth: 6, status: 'found', witnessDepth: 6 },
  ]);
});

test('the library prints nothing, and leaves nothing running when a sweep is left early', () => {
  const script = `
    import { check, loadModel, sweep } from '${pathToFileURL(join(ROOT, 'dist/index.js'))}';
    await check(await loadModel('fischer.xta'), { queries: ['${MUTEX}'], solver: 'minisat' });
    for await (const row of sweep(await loadModel('pigeons.xta'), { ...${JSON.stringify(ENDLESS)}, depth: [0, 1] })) break;`;
  expect(workspace().run(process.execPath, ['--input-type=module', '-e', script])).toEqual({
    code: 0,
    out: '',
    err: '',
  });
});
