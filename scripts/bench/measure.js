// Whole-process timings. An answer that contradicts the expected one ends the benchmark.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const BMC = fileURLToPath(new URL('../../bin/bmc.js', import.meta.url));
const REPORT_MEMORY = fileURLToPath(new URL('./report-memory.cjs', import.meta.url));
const GRACE_SECONDS = 5;

function timed(command, args, timeout) {
  const started = performance.now();
  const run = spawnSync(command, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
    timeout: timeout * 1000,
    killSignal: 'SIGKILL',
  });
  return { ...run, wall: (performance.now() - started) / 1000 };
}

function median(runs, attempt, isWorthRepeating) {
  const results = [attempt()];
  while (results.length < runs && isWorthRepeating(results[0])) results.push(attempt());
  return results.sort((a, b) => a.wall - b.wall)[results.length >> 1];
}

export function measureNode() {
  return median(
    21,
    () => timed(process.execPath, ['-e', ''], 10),
    () => true,
  ).wall;
}

export function measureBmc(args, expect, { runs, timeout }) {
  const attempt = () => {
    const run = timed(
      process.execPath,
      ['--require', REPORT_MEMORY, BMC, ...args, '--json', '--timeout', String(timeout)],
      timeout + GRACE_SECONDS,
    );
    if (![0, 1, 3].includes(run.status)) throw new Error(`bmc ${args.join(' ')}: ${run.error ?? run.stderr}`);
    const [{ status, depth, engine, reason, stats }] = JSON.parse(run.stdout).results;
    const decided = status === 'found' || status === 'none';
    if (status === 'model-error' || (decided && status !== expect))
      throw new Error(`bmc ${args.join(' ')}: ${status}, expected ${expect}`);
    const summary =
      status === 'none'
        ? `proved (${engine})`
        : `${status === 'stopped' ? reason : status} at ${depth}${decided ? ` (${engine})` : ''}`;
    return {
      ...stats,
      wall: run.wall,
      decided,
      summary,
      megabytes: Math.round(Number(/peak (\d+)/.exec(run.stderr)[1]) / 1024),
    };
  };
  return median(runs, attempt, ({ decided }) => decided);
}

export function hasPeer() {
  return !spawnSync('tck-reach', ['-h']).error;
}

/** Breadth-first is the faster of TChecker's two algorithms with inclusion. */
export function measurePeer({ file, labels }, expect, { runs, timeout }) {
  const search = (algorithm, order, limit) => {
    const attempt = () => {
      const { stdout, status, error, wall } = timed(
        'tck-reach',
        ['-a', algorithm, '-s', order, '-l', labels, file],
        limit,
      );
      if (status === 0 && /REACHABLE true/.test(stdout) !== (expect === 'found'))
        throw new Error(`tck-reach disagrees on ${file}`);
      return { wall, outcome: status === 0 ? 'done' : error?.code === 'ETIMEDOUT' ? 'timeout' : 'failed' };
    };
    return median(runs, attempt, ({ outcome, wall }) => outcome === 'done' && wall < timeout / 4);
  };
  const plain = search('covreach', 'bfs', timeout);
  const coarse = search('aLU-covreach', 'bfs', plain.outcome === 'done' ? Math.ceil(plain.wall) : timeout);
  const isBetter = coarse.outcome === 'done' && (plain.outcome !== 'done' || coarse.wall < plain.wall);
  return { timeout, breadthFirst: isBetter ? coarse : plain, depthFirst: search('covreach', 'dfs', timeout) };
}
