// Runs the commands that the docs show. In a `sh` block, each line that starts bmc is run, and must exit with the code
// of its `# exits N` comment, or else with any but 2 and 4. A block marked `title=NAME` is saved as NAME first.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isInstalled, LAUNCHER, ROOT, workspace } from './cli/harness.js';

const PAGES = ['.', 'models', 'docs'].flatMap((folder) =>
  readdirSync(join(ROOT, folder)).map((name) => join(folder, name)),
);
const STARTS_BMC = /(^|[&|] )(?:npx bmc|node bin\/bmc\.js|bmc) /g;

function stepsOf(page: string) {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(.*)\n([\s\S]*?)^```$/gm);
  return [...blocks].flatMap(([, info, body]) => {
    const file = /title=(\S+)/.exec(info)?.[1];
    if (file) return [{ file, body }];
    if (info !== 'sh') return [];
    return body
      .replaceAll('\\\n', '')
      .split('\n')
      .filter((line) => line.match(STARTS_BMC) || /^(parallel|node \S+\.mjs)/.test(line))
      .map((line) => ({ command: line.replace(/^(npm \S+( -\S+)* && )+/, '').replace(STARTS_BMC, '$1bmc ') }));
  });
}

for (const page of PAGES.filter((name) => name.endsWith('.md'))) {
  const steps = stepsOf(page);
  if (!steps.some(({ command }) => command)) continue;
  const needed = ['parallel', 'cadical'].filter((name) =>
    steps.some(({ command = '' }) => new RegExp(`(^|[|&] )${name}\\b`).test(command)),
  );

  test.skipIf(!needed.every(isInstalled))(`the commands of ${page} run`, () => {
    const { run, path, write } = workspace();
    cpSync(join(ROOT, 'models'), path('models'), { recursive: true });
    mkdirSync(path('node_modules/.bin'), { recursive: true });
    symlinkSync(ROOT, path('node_modules/timed-bmc'));
    symlinkSync(LAUNCHER, path('node_modules/.bin/bmc'));
    for (const { file, body, command } of steps) {
      if (file) write(file, body);
      else {
        const { code, err } = run('bash', ['-o', 'pipefail', '-c', `PATH="$PWD/node_modules/.bin:$PATH"\n${command}`]);
        const promised = /# exits (\d+)/.exec(command)?.[1];
        expect(promised ? [Number(promised)] : [0, 1, 3], `${command}\n${err}`).toContain(code);
      }
    }
  });
}
