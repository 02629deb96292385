// Bundles the sources into dist/. Safe to run while another build, or `bmc` itself, is using that folder.
// With --release it also emits the public types, and leaves nothing of earlier builds.
import { execFileSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle } from './bundle.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const isRelease = process.argv.includes('--release');
/** A running `bmc` may still load a chunk of the build that it started from. */
const KEEP_STALE_MS = 20 * 60 * 1000;

function isChunk(path) {
  return basename(path).startsWith('chunk-');
}

function install(files) {
  mkdirSync(dist, { recursive: true });
  // Entries come last, so that none names a chunk that is not there yet.
  for (const file of files.toSorted((a, b) => isChunk(b.path) - isChunk(a.path))) {
    const draft = `${file.path}.${process.pid}.tmp`;
    writeFileSync(draft, file.contents);
    renameSync(draft, file.path);
  }
}

function removeStaleChunks(files) {
  const current = new Set(files.map((file) => basename(file.path)));
  for (const name of readdirSync(dist)) {
    if (current.has(name) || !isChunk(name)) continue;
    const written = statSync(join(dist, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (isRelease || Date.now() - written > KEEP_STALE_MS) rmSync(join(dist, name), { force: true });
  }
}

/** Keeps only the declarations that index.d.ts leads to. */
function emitTypes() {
  const scratch = mkdtempSync(join(tmpdir(), 'timed-bmc-types-'));
  try {
    const flags = ['--declaration', '--emitDeclarationOnly', '--noCheck', '--rootDir', '.', '--outDir', scratch];
    execFileSync(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), ...flags], {
      cwd: root,
      stdio: 'inherit',
    });
    rmSync(join(dist, 'types'), { recursive: true, force: true });
    const needed = new Set(['index.d.ts']);
    for (const name of needed) {
      const path = join(scratch, 'src', name);
      cpSync(path, join(dist, 'types', name));
      for (const [, target] of readFileSync(path, 'utf8').matchAll(/['"](\.[^'"]*)\.js['"]/g)) {
        needed.add(join(dirname(name), `${target}.d.ts`));
      }
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

const files = await bundle(root, dist).catch((error) => {
  // esbuild has printed what is wrong with the sources.
  if (!error.errors) throw error;
  process.exit(1);
});
install(files);
removeStaleChunks(files);
if (isRelease) emitTypes();
