// Bundles the sources into dist/. Safe to run while another build, or `bmc` itself, is using that folder.
import { mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const ENTRIES = { index: 'src/index.ts', cli: 'src/cli/main.ts', worker: 'src/api/worker.ts' };
/** A running `bmc` may still load a chunk of the build that it started from. */
const KEEP_STALE_MS = 20 * 60 * 1000;

async function bundle() {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: ENTRIES,
    outdir: dist,
    chunkNames: 'chunk-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
    write: false,
    logLevel: 'warning',
  });
  return outputFiles;
}

function install(files) {
  const isEntry = (file) => basename(file.path, '.js') in ENTRIES;
  mkdirSync(dist, { recursive: true });
  // Entries come last, so that none names a chunk that is not there yet.
  for (const file of files.toSorted((a, b) => isEntry(a) - isEntry(b))) {
    const draft = `${file.path}.${process.pid}.tmp`;
    writeFileSync(draft, file.contents);
    renameSync(draft, file.path);
  }
}

function removeStaleChunks(files) {
  const current = new Set(files.map((file) => basename(file.path)));
  for (const name of readdirSync(dist)) {
    if (current.has(name) || !name.startsWith('chunk-')) continue;
    const written = statSync(join(dist, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (Date.now() - written > KEEP_STALE_MS) rmSync(join(dist, name), { force: true });
  }
}

const files = await bundle().catch((error) => {
  // esbuild has printed what is wrong with the sources.
  if (!error.errors) throw error;
  process.exit(1);
});
install(files);
removeStaleChunks(files);
