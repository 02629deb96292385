// Starts the worker, from the bytecode that the build saved if this is the same Node.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

// The build sets both, because V8 trusts bytecode too readily: it checks only the code's length and its own version.
/** Holds a hash of the code. */
declare const WORKER_NAME: string;
declare const BUILT_WITH: string;

const path = fileURLToPath(new URL(WORKER_NAME, import.meta.url));
const filename = `${path}.js`;
const isSameNode = BUILT_WITH === JSON.stringify([process.versions, process.platform, process.config]);
const cachedData = isSameNode ? readFileSync(`${path}.bytecode`) : undefined;
new Script(readFileSync(filename, 'utf8'), { filename, cachedData }).runInThisContext()(
  createRequire(filename),
  filename,
);
