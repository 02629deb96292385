import fc from 'fast-check';
import { expect, test } from 'vitest';
import { faults, read, verdict } from './support.js';

const SWAP = 'nat a = 1, b = 2, c[3];';
const STACK = 'enum S { p, q }; stack<S> s = { q, p }; queue<S> f;';
const PAIR = `chan c; nat n; typedef int[0,1] t; process P(const t i) { nat own; rule step: -> own++;
  rule give: sync c! -> n++; rule take: sync c? -> ; } system P;`;
const TICK = 'time tick; clock x, y; rule wait: -> ; rule reset: -> x = 0;';

test.each([
  [`${SWAP} rule r: -> a' = b, b' = a;`, 'E<> a == 2 && b == 1', 'found 1'],
  [`${SWAP} rule r: -> a = b, b = a;`, 'E<> a == 2 && b == 1', 'none'],
  [`${SWAP} rule r: a == 1 -> a' = 2, c[a]' = a + 4;`, 'E<> c[1] == 5', 'found 1'],
  [`${SWAP} rule r: -> a--, b++;`, 'E<> b == 4', 'none'],
  ['integer z; rule r: -> z -= 40000;', 'E<> z mod 7 == 3 && z < -40000', 'found 2'],
  ['param nat N; nat v; assume N >= 2; rule r: v < N -> v++;', 'E<> v == N', 'found 2'],
  ['param int[0,9] N = any(3, 4); nat v = N + 1; rule r: -> v--;', 'E<> v == 0', 'found 4'],
  ['int[0,9] v[2], i = 1; rule r: -> v[i] = any(2, 3);', 'E<> v[1] == 3', 'found 1'],
  ['int[0,9] v; rule r: -> v = any(2, 3);', 'E<> v == 4', 'none'],
  ['nat v; assume v != 2; rule r: -> v++;', 'E<> v == 3', 'none'],
  ['nat v; rule r: -> v++, assume(v < 3);', 'E<> deadlock', 'found 2'],
  [`${STACK} rule r: !s.empty() -> f.push(s.top()), s.pop();`, 'E<> f.length() == 2 && f.front() == q', 'found 2'],
  [`${STACK} rule r: -> s.pop();`, 'E<> deadlock && s.count(p) == 0', 'found 2'],
  [TICK, 'E<> x == 1 && y == 3 && now == 3', 'found 4'],
  [TICK, 'E<> 2 * x > y + 2', 'found 3'],
  [TICK, 'E<> past(x, 2) == 0 && x == 1', 'found 4'],
  [TICK, 'E<> now == 2 && forall (t : time) past(x, t) == 0', 'found 4'],
  [TICK, 'from {x == 2 && y == 0} E<> y == start(x) + 1', 'found 3'],
  [TICK, 'E<> fired(wait) == 2 * fired(reset) && y > 0', 'found 3'],
  [`restrict resets 1; ${TICK}`, 'E<> fired(reset) == 2', 'none'],
  [`restrict clockBound 2; ${TICK}`, 'E<> x == 0 && y == 2', 'found 4'],
  [`restrict clockBound 2, crossings 1; ${TICK}`, 'E<> x == 0 && y == 2', 'found 3'],
  ['time tick; clock x; param nat D; rule r: duration D -> ;', 'E<> x == 6 && D == 3', 'found 2'],
  ['time tick; clock x; param nat D; rule r: duration D -> ;', 'E<> D == 0 && fired(r) > 0', 'none'],
  ['time tick; clock x; int v = -1; rule r: -> x = v;', 'E<> false', 'model-error 1'],
  [`time tick; clock x; ${PAIR}`, 'E<> n == 2 && x == 2', 'found 2'],
  ['time discrete; clock x, y; rule r: x + y == 4 -> x = 0;', 'E<> y - x == 2', 'found 1'],
  [`restrict syncs 1; ${PAIR}`, 'E<> n == 2', 'none'],
  [`restrict syncs 2; ${PAIR}`, 'E<> n == 2 && P(0).own == 1', 'found 3'],
  [`restrict switches 0; ${PAIR}`, 'E<> P(0).own + P(1).own > 1 && P(0).own == 1', 'none'],
  [`restrict switches 1; ${PAIR}`, 'E<> P(0).own == 2 && P(1).own == 2', 'found 4'],
  ['param nat N = any(1, 2); nat v; rule r: -> v++;', 'from {true} E<> N == 3', 'none'],
  [
    'typedef int[0,1] rule; rule nat; int now, any; process P() { state a; init a; } system P;',
    'E<> nat == now + any',
    'found 0',
  ],
])('%s | %s', async (model, query, expected) => {
  expect(await verdict(model, query, { depth: 5 })).toBe(expected);
});

test('a restriction is named among the assumptions, and the request overrides the file', async () => {
  const { model } = await read(`restrict switches 1, syncs 3; ${PAIR}`, {
    restrictions: { switches: 2, syncs: undefined },
  });
  expect(model.assumptions).toEqual([
    'the running process changes at most 2 times',
    'processes synchronise at most 3 times',
  ]);
});

test.each([
  ['clock x; rule r: 2 * x > 1 -> ;', 'needs discrete time'],
  ['bool b; rule r: past(b, 0) -> ;', 'needs discrete time or the tick rule'],
  ['nat v; rule r: duration 2 -> v++;', 'needs the tick rule'],
  ['param nat N; rule r: -> N++;', 'cannot be assigned to'],
  ['queue<bool> q; rule r: q.top() -> ;', "a queue has no 'top'"],
  ['stack<nat> s; rule r: -> ;', 'not a bounded integer type'],
  ['restrict clockBound 2; clock x; rule r: -> x = 0;', 'needs discrete time'],
  ['time tick; process P { state a; urgent a; init a; } system P;', 'no meaning under the tick rule'],
])('%s is refused', async (model, cause) => {
  expect(await faults(model)).toEqual([expect.stringContaining(cause)]);
});

/** The fewest steps to a goal, by trying every sequence of moves. */
function shortest(start, moves, isGoal, depth) {
  let states = [start];
  for (let steps = 0; steps <= depth; steps++) {
    if (states.some(isGoal)) return `found ${steps}`;
    states = states.flatMap(moves);
  }
  return 'none';
}

const small = (min, max) => fc.integer({ min, max });

test('a reversal bound keeps exactly the runs that respect it', async () => {
  const rules = fc.array(fc.record({ from: small(0, 1), to: small(0, 1), add: small(-2, 3) }), {
    minLength: 2,
    maxLength: 4,
  });
  const property = fc.asyncProperty(rules, small(0, 2), small(0, 3), async (all, reversals, goal) => {
    const text = all.map(({ from, to, add }, at) => `rule r${at}: at == ${from} -> at = ${to}, n += ${add};`).join('');
    const moves = ({ at, n, sign, turns, steps }) =>
      all
        .filter(({ from }) => from === at)
        .map(({ to, add }) => ({
          at: to,
          n: n + add,
          sign: Math.sign(add) || sign,
          turns: turns + Number(add * sign < 0),
          steps: steps + 1,
        }))
        .filter((next) => next.n >= 0 && next.turns <= reversals);
    const expected = shortest(
      { at: 0, n: 0, sign: 0, turns: 0, steps: 0 },
      moves,
      ({ n, steps }) => n === goal && steps >= 4,
      5,
    );
    const fired = all.map((_, at) => `fired(r${at})`).join(' + ');
    const options = { depth: 5, restrictions: { reversals } };
    expect(await verdict(`int[0,1] at; nat n; ${text}`, `E<> n == ${goal} && ${fired} >= 4`, options)).toBe(expected);
  });
  await fc.assert(property, { seed: 3, numRuns: 80 });
}, 60_000);

test('under the tick rule a rule either resets clocks or advances them all', async () => {
  const rule = fc.record({ least: small(-1, 2), resets: fc.subarray(['x', 'y']), duration: small(1, 2) });
  const property = fc.asyncProperty(
    fc.array(rule, { minLength: 2, maxLength: 4 }),
    small(0, 3),
    small(0, 3),
    async (all, x, y) => {
      const text = all.map(
        ({ least, resets, duration }, at) =>
          `rule r${at}: 2 * x - y >= ${least} duration ${duration} -> ${resets.map((clock) => `${clock} = 0`)};`,
      );
      const moves = (clocks) =>
        all
          .filter(({ least }) => 2 * clocks.x - clocks.y >= least)
          .map(({ resets, duration }) => {
            const next = (name) => (resets.includes(name) ? 0 : clocks[name] + (resets.length ? 0 : duration));
            return { x: next('x'), y: next('y') };
          });
      const expected = shortest({ x: 0, y: 0 }, moves, (clocks) => clocks.x === x && clocks.y === y, 5);
      expect(await verdict(`time tick; clock x, y; ${text.join('')}`, `E<> x == ${x} && y == ${y}`, { depth: 5 })).toBe(
        expected,
      );
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 80 });
}, 60_000);
