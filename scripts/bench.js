// Times `bmc` on families of our own models and on folders of cases, beside TChecker when `tck-reach` is on the PATH.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { families, folderCases } from './bench/cases.js';
import { hasPeer, measureBmc, measureNode, measurePeer } from './bench/measure.js';

const USAGE = `usage: npm run bench -- [options] [FOLDER...]
A folder holds models and a cases.jsonl with "model", "labels" or "query", "expect", and optionally "bound" and "options".
  --only REGEX     cases whose "family/name" matches
  --engines a,b    the engines to time (default: each family's own; sat,zones,auto for a folder)
  --runs N         runs for each median (default 3; a run that is stopped is not repeated)
  --timeout S      seconds for one run (default 20; some families have their own)
  --no-peer        leave TChecker out`;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: 'string', default: '' },
    engines: { type: 'string' },
    runs: { type: 'string', default: '3' },
    timeout: { type: 'string', default: '20' },
    'no-peer': { type: 'boolean' },
    help: { type: 'boolean' },
  },
});

const seconds = (value) => value.toFixed(value < 10 ? 2 : 1);
const row = (cells) => console.log(`| ${cells.join(' | ')} |`);
const COLUMNS = [
  'Case',
  'Engine',
  'Result',
  'Wall s',
  'Peak MB',
  'Variables',
  'Clauses',
  'Encode s',
  'Solve s',
  'TChecker BFS s',
  'DFS s',
  'Best / ours',
];

function peerCells(peer, ours) {
  if (!peer) return ['', '', ''];
  const show = (run) =>
    run.outcome === 'done' ? seconds(run.wall) : run.outcome === 'timeout' ? `> ${peer.timeout}` : 'fails';
  const finished = [peer.breadthFirst, peer.depthFirst].filter(({ outcome }) => outcome === 'done');
  const best = Math.min(peer.timeout, ...finished.map(({ wall }) => wall));
  const failed = finished.length === 0 && peer.breadthFirst.outcome === 'failed';
  const ratio =
    failed || !ours.decided ? '' : `${finished.length === 0 ? '> ' : ''}${Number((best / ours.wall).toPrecision(2))}`;
  return [show(peer.breadthFirst), show(peer.depthFirst), ratio];
}

function runCase(benchCase, withPeer) {
  const limits = { runs: Number(values.runs), timeout: Number(values.timeout) };
  const peer = withPeer && benchCase.peer ? measurePeer(benchCase.peer(), benchCase.expect, limits) : undefined;
  for (const engine of values.engines?.split(',') ?? benchCase.engines) {
    const ours = measureBmc([...benchCase.args, '--engine', engine], benchCase.expect, {
      ...limits,
      timeout: benchCase.timeout ?? limits.timeout,
    });
    const sizes = [ours.variables || '', ours.clauses || '', seconds(ours.encodeSeconds), seconds(ours.solveSeconds)];
    row([benchCase.name, engine, ours.summary, seconds(ours.wall), ours.megabytes, ...sizes, ...peerCells(peer, ours)]);
  }
}

function main() {
  const scratch = mkdtempSync(join(tmpdir(), 'bmc-bench-'));
  const withPeer = !values['no-peer'] && hasPeer();
  console.log(
    `${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
  );
  console.log(`node -e "" takes ${measureNode().toFixed(3)} s`);
  try {
    for (const [family, all] of [...Object.entries(families(scratch)), ...positionals.map(folderCases)]) {
      const cases = all.filter(({ name }) => new RegExp(values.only).test(`${family}/${name}`));
      if (cases.length === 0) continue;
      console.log(`\n### ${family}\n`);
      row(COLUMNS);
      row(COLUMNS.map(() => '---'));
      for (const benchCase of cases) runCase(benchCase, withPeer);
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

if (values.help) console.log(USAGE);
else main();
