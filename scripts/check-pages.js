// Opens the pages that bmc writes in Chromium. Usage: npm run test:browser [-- FOLDER], to keep screenshots in FOLDER.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { after, test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

const root = fileURLToPath(new URL('..', import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), 'timed-bmc-pages-'));
const screenshots = process.argv[2] && resolve(process.argv[2]);
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });

const FISCHER = [join(root, 'test/fixtures/fischer.xta'), '--query', 'A[] not (P(1).cs and P(2).cs)'];
const ALARM = `
broadcast chan ring;
chan done;
process Bell() {
  clock x;
  state quiet { x <= 5 }, ringing { x <= 6 };
  init quiet;
  trans quiet -> ringing { guard x >= 3; sync ring!; }, ringing -> quiet { sync done?; assign x = 0; };
}
process Early() {
  state asleep, awake;
  init asleep;
  trans asleep -> awake { sync ring?; }, awake -> asleep { sync done!; };
}
process Late() { state asleep, awake; init asleep; trans asleep -> awake { sync ring?; }, awake -> awake { sync ring?; }; }
system Early, Bell, Late;
`;

function bmc(...args) {
  execFileSync(process.execPath, [join(root, 'bin/bmc.js'), ...args], { cwd, stdio: 'pipe' });
}

/** Runs `inspect` on a page that has no network, and fails on any request or script error. */
async function visit(name, inspect) {
  const page = await browser.newPage({ offline: true, viewport: { width: 1200, height: 800 } });
  const url = pathToFileURL(join(cwd, `${name}.html`)).href;
  const complaints = [];
  page.on('request', (request) => request.url() === url || complaints.push(request.url()));
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => complaints.push(message.text()));
  await page.goto(url);
  assert.deepEqual(complaints, []);
  await inspect(page, (selector) => page.locator(selector).allTextContents());
  if (screenshots) await page.screenshot({ path: join(screenshots, `${name}.png`), fullPage: true });
  assert.deepEqual(complaints, []);
  await page.close();
}

after(async () => {
  await browser.close();
  rmSync(cwd, { recursive: true });
});

test('a witness in which 2 of 1,000 processes move is stepped through by keyboard', () => {
  bmc(...FISCHER, '--set', 'N=1000', '--expect', 'found', '--html', 'witness.html');
  return visit('witness', async (page, texts) => {
    const current = () => texts('.location.current .name title');
    assert.deepEqual(await texts('.lane-names div'), ['P(1)', 'P(2)']);
    assert.deepEqual(await current(), ['idle', 'idle']);
    assert.deepEqual(await texts('.state th'), ['id', 'P(1).x', 'P(2).x']);
    await page.keyboard.press('ArrowRight');
    assert.deepEqual((await current()).sort(), ['idle', 'req']);
    assert.deepEqual(await texts('.edge.current title'), ['id == 0', 'x = 0']);
    await page.keyboard.press('End');
    assert.deepEqual(await current(), ['cs', 'cs']);
    await page.keyboard.press('ArrowLeft');
    assert.deepEqual(await texts('.state h3'), ['Step 5']);
    await page.locator('.column').nth(3).click();
    assert.match((await texts('.state .changed')).join(), /id[12]/);
  });
});

test('a saved lasso shows its synchronisations and its loop', () => {
  writeFileSync(join(cwd, 'alarm.xta'), ALARM);
  bmc('alarm.xta', '-q', 'E<> Late.awake', '-q', 'A<> false', '--expect', 'found', '--trace', 'lasso.json');
  bmc('report', 'lasso.json');
  return visit('lasso', async (page, texts) => {
    assert.equal(await page.locator('.sync').count(), 2);
    await page.locator('.result').nth(1).click();
    await page.keyboard.press('ArrowRight');
    assert.equal(await page.locator('.edge.current').count(), 3);
    assert.ok((await texts('.column .mark')).includes('loop starts'));
  });
});

test('names from a model stay text', () => {
  const markup = '</script><!--<b id="markup">&amp;';
  const saved = readFileSync(join(root, 'test/fixtures/trace-v1.json'), 'utf8');
  writeFileSync(join(cwd, 'names.json'), saved.replace(/P\(1\)|idle|fischer/g, JSON.stringify(markup).slice(1, -1)));
  bmc('report', 'names.json');
  return visit('names', async (page, texts) => {
    assert.equal(await page.locator('#markup').count(), 0);
    assert.deepEqual(await texts('.lane-names div'), [markup, 'P(2)']);
    assert.equal(await page.title(), `${markup}.xta`);
  });
});

test('a sweep has a grid of verdicts, and a plot for the depth and each constant', () => {
  bmc(
    'sweep',
    ...FISCHER,
    '--engine',
    'sat',
    '--depth',
    '1..9',
    '--set',
    'N=2..6',
    '--set',
    'B=1,2,4000',
    '--out',
    'sweep.jsonl',
  );
  bmc('report', 'sweep.jsonl');
  return visit('sweep', async (page, texts) => {
    assert.deepEqual(await texts('.verdicts td'), Array(5).fill(['none to 9', '6', '6']).flat());
    assert.deepEqual(await texts('.plot figcaption'), ['Time against depth', 'Time against N', 'Time against B']);
    const isDrawn = (canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return data.some((red, at) => at % 4 === 0 && data[at + 3] > 200 && data[at + 2] > red + 80);
    };
    for (const canvas of await page.locator('canvas').all()) assert.ok(await canvas.evaluate(isDrawn));
  });
});
