import { existsSync, readdirSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ALL_HOME, ENDLESS, isInstalled, MUTEX, until, workspace } from './harness.js';

const GRID = ['-q', MUTEX, '--engine', 'sat', '--depth', '1..7', '--set', 'N=2..3', '--set', 'B=1,4000'];
const SWEEP = ['sweep', 'fischer.xta', ...GRID];

const rowsOf = (text: string) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const verdictsOf = (text: string) =>
  rowsOf(text)
    .map(({ set, depth, status }) => `${set.N} ${set.B} ${depth} ${status}`)
    .sort();

/** From the protocol's known answer: broken at depth 6 exactly when A < B. */
const EXPECTED = [2, 3].flatMap((n) =>
  [1, 4000].flatMap((b) =>
    [1, 2, 3, 4, 5, 6, 7].map((k) => `${n} ${b} ${k} ${b > 1 && k >= 6 ? 'found' : 'none-within-depth'}`),
  ),
);

describe('bmc sweep', () => {
  test('writes a row for every depth, shows the first with a witness, and repeats nothing', () => {
    const { bmc, cwd, read } = workspace();
    const { code, out } = bmc(...SWEEP);
    expect(code).toBe(0);
    expect(out).toMatch(/N +B=1 +B=4000\n +2 +none to 7 +6\n/);
    const file = readdirSync(cwd).find((name) => name.startsWith('fischer-sweep-'));
    const rows = read(file);
    expect(verdictsOf(rows)).toEqual(EXPECTED);
    expect(rowsOf(rows).find(({ status }) => status === 'found').clauses).toBeGreaterThan(0);
    expect(bmc(...SWEEP).code).toBe(0);
    expect(read(file)).toBe(rows);
  });

  test('resumes after kill -9', async () => {
    const { bmc, start, path, read } = workspace();
    const args = [...SWEEP, '--jobs', '1', '--out', 'rows.jsonl'];
    const { child, ended } = start(...args);
    await until(() => existsSync(path('rows.jsonl')) || child.exitCode !== null);
    child.kill('SIGKILL');
    await ended;
    const kept = read('rows.jsonl').replace(/[^\n]*$/, '');
    expect(bmc(...args).code).toBe(0);
    expect(read('rows.jsonl').startsWith(kept)).toBe(true);
    expect(verdictsOf(read('rows.jsonl'))).toEqual(EXPECTED);
  });

  test('mends a CSV file torn in a row, or in its header', () => {
    const { bmc, read, write } = workspace();
    bmc(...SWEEP, '--out', 'rows.csv');
    const whole = read('rows.csv');
    for (const cut of [20, whole.length - 30]) {
      write('rows.csv', whole.slice(0, cut));
      expect(bmc(...SWEEP, '--out', 'rows.csv').code).toBe(0);
      expect(read('rows.csv').split('\n')).toHaveLength(EXPECTED.length + 2);
      bmc('report', 'rows.csv', '--no-html', '--out', 'rows.jsonl');
      expect(verdictsOf(read('rows.jsonl'))).toEqual(EXPECTED);
    }
  });

  test('refuses to mix rows of a changed model or other options, or to append to a foreign file', () => {
    const { bmc, read, write } = workspace();
    const args = [...SWEEP, '--part', '1', '--out', 'rows.jsonl'];
    bmc(...args);
    const rows = read('rows.jsonl');
    expect(bmc(...args, '--time', 'discrete').err).toContain('options');
    write('fischer.xta', read('fischer.xta').replace('A = 1', 'A = 0'));
    expect(bmc(...args)).toMatchObject({ code: 2, err: expect.stringContaining('the model has changed') });
    expect(read('rows.jsonl')).toBe(rows);
    bmc(...args, '--restart');
    expect(verdictsOf(read('rows.jsonl')).slice(5)).toEqual(['2 1 6 found', '2 1 7 found']);

    write('notes.txt', 'no line end');
    expect(bmc(...SWEEP, '--restart', '--out', 'notes.txt').code).toBe(2);
    expect(read('notes.txt')).toBe('no line end');
  });

  test('gives a bad value and a timeout a row each, but refuses an unknown constant', () => {
    const { bmc } = workspace();
    const args = ['sweep', 'pigeons.xta', '-q', ALL_HOME, ...ENDLESS, '--timeout', '1.5', '--out', '-'];
    const { code, out } = bmc(...args, '--set', 'N=-5,16,2');
    const last = (n: number) => rowsOf(out).findLast(({ set }) => set.N === n);
    expect([last(-5), last(16), last(2)]).toMatchObject([
      { status: 'rejected' },
      { status: 'stopped', reason: 'timeout' },
      { depth: 40 },
    ]);
    expect(code).toBe(3);
    expect(bmc(...args, '--set', 'M=1..3')).toMatchObject({ code: 2, out: '' });
  });

  test.skipIf(!isInstalled('pgrep'))('gives a killed searcher its row, and goes on', async () => {
    const { start, run } = workspace();
    const { child, seen, ended } = start(
      'sweep',
      'pigeons.xta',
      '-q',
      ALL_HOME,
      ...ENDLESS,
      '-k',
      '0..3',
      '--set',
      'N=30,2',
      '-j',
      '1',
      '-o',
      '-',
    );
    await until(() => seen.out || child.exitCode !== null);
    process.kill(Number.parseInt(run('pgrep', ['-P', `${child.pid}`]).out, 10), 'SIGKILL');
    const rows = rowsOf((await ended).out);
    expect(rows.findLast(({ set }) => set.N === 30)).toMatchObject({ status: 'stopped', reason: 'crashed (SIGKILL)' });
    expect(rows.at(-1)).toMatchObject({ set: { N: 2 }, depth: 3 });
  });
});

describe('jobs for a cluster', () => {
  test.skipIf(!isInstalled('parallel'))(
    'run under GNU parallel, whatever the names; report names what is missing',
    () => {
      const { bmc, run, read, write, path } = workspace();
      const model = `it's a $(touch owned) {} "model".xta`;
      write(model, read('fischer.xta'));
      const jobs = bmc(
        'sweep',
        model,
        ...GRID.with(1, MUTEX.replace(' and', '\nand')),
        '--emit',
        'parallel',
        '--out',
        'the parts',
      ).out;
      expect(run('parallel', ['--will-cite', '-j', '2'], jobs).code).toBe(0);
      expect(existsSync(path('owned'))).toBe(false);
      expect(bmc('report', 'the parts', '--out', 'all.jsonl').code).toBe(0);
      expect(verdictsOf(read('all.jsonl'))).toEqual(EXPECTED);

      rmSync(path('the parts/part-3.jsonl'));
      expect(bmc('report', 'the parts')).toMatchObject({
        code: 3,
        err: expect.stringContaining('Missing: the parts/part-3.jsonl (N=3 B=1)'),
      });
    },
  );

  test('a task of the Slurm array searches its own configuration', () => {
    const { bmc, run, read } = workspace();
    const script = bmc(...SWEEP, '--emit', 'slurm', '--out', 'parts').out;
    expect(script).toContain('#SBATCH --array=1-4\n');
    expect(run('env', ['SLURM_ARRAY_TASK_ID=4', 'sh'], script).code).toBe(0);
    expect(verdictsOf(read('parts/part-4.jsonl'))).toEqual(EXPECTED.slice(-7));
  });
});
