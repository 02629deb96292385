// Precedence, folding and the linear form of nested quantifiers, against direct evaluation.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mentions } from '../../src/model/walk.js';
import { oneEdge, read, verdict } from './support.js';

const bit = (test) => (test ? 1n : 0n);
/** Loosest first. */
const LEVELS = [
  {
    '||': (a, b) => bit(a || b()),
    or: (a, b) => bit(a || b()),
    imply: (a, b) => bit(!a || b()),
    xor: (a, b) => bit(!a !== !b()),
  },
  { '&&': (a, b) => bit(a && b()), and: (a, b) => bit(a && b()) },
  { '|': (a, b) => a | b() },
  { '^': (a, b) => a ^ b() },
  { '&': (a, b) => a & b() },
  { '==': (a, b) => bit(a === b()), '!=': (a, b) => bit(a !== b()) },
  {
    '<': (a, b) => bit(a < b()),
    '<=': (a, b) => bit(a <= b()),
    '>': (a, b) => bit(a > b()),
    '>=': (a, b) => bit(a >= b()),
  },
  {
    '<?': (a, b) => [a, b()].sort((x, y) => Number(x - y))[0],
    '>?': (a, b) => [a, b()].sort((x, y) => Number(x - y))[1],
  },
  { '+': (a, b) => a + b(), '-': (a, b) => a - b() },
  { '*': (a, b) => a * b(), '/': (a, b) => a / b(), '%': (a, b) => a % b() },
];
const OPERATORS = LEVELS.flatMap((level, power) => Object.entries(level).map(([op, apply]) => ({ op, apply, power })));
const TIGHTEST = LEVELS.length;
const wrap = (part, power) => (part.power < power ? `(${part.text})` : part.text);

function expressions(leaves, operators) {
  return fc.letrec((tie) => ({
    any: fc.oneof({ maxDepth: 4 }, leaves, tie('binary'), tie('binary'), tie('negation')),
    negation: tie('any').map((operand) => ({
      text: `!${wrap(operand, TIGHTEST)}`,
      power: TIGHTEST,
      value: (env) => bit(!operand.value(env)),
    })),
    binary: fc
      .tuple(fc.constantFrom(...operators), tie('any'), tie('any'))
      .map(([{ op, apply, power }, left, right]) => ({
        text: `${wrap(left, power)} ${op} ${wrap(right, power + 1)}`,
        power,
        value: (env) => apply(left.value(env), () => right.value(env)),
      })),
  })).any;
}

const leaf = (text, value) => ({ text, value, power: TIGHTEST });

test('an expression written with the fewest parentheses has its value, or fails where it divides by zero', async () => {
  const leaves = fc.oneof(
    fc.integer({ min: -3, max: 6 }).map((value) => leaf(String(value), () => BigInt(value))),
    fc.constantFrom(
      leaf('zero', () => 0n),
      leaf('five', () => 5n),
      leaf('id(-2)', () => -2n),
    ),
  );
  const property = fc.asyncProperty(expressions(leaves, OPERATORS), async ({ text, value }) => {
    let [query, expected] = ['E<> false', 'model-error 1'];
    try {
      [query, expected] = [`E<> P.b && result == ${value()}`, 'found 1'];
    } catch (error) {
      expect(error).toBeInstanceOf(RangeError);
    }
    const model = oneEdge(
      'int zero, five = 5; int32_t result; int id(int v) { return v; }',
      `assign result = ${text};`,
    );
    expect(await verdict(model, query)).toBe(expected);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
}, 60_000);

test('two nested quantifiers mean what their expansion means', async () => {
  const leaves = fc.constantFrom(
    ...['i', 'j'].flatMap((name) => [
      leaf(`a[${name}]`, (env) => bit(env.a[env[name] - 1])),
      leaf(`(b[${name}] == ${name} % 2)`, (env) => bit(env.b[env[name] - 1] === env[name] % 2)),
    ]),
    leaf('(i == j)', ({ i, j }) => bit(i === j)),
    leaf('(i < j)', ({ i, j }) => bit(i < j)),
    leaf('(j <= i)', ({ i, j }) => bit(j <= i)),
    leaf('(b[i] == a[j])', ({ a, b, i, j }) => bit(b[i - 1] === a[j - 1])),
  );
  const body = expressions(
    leaves,
    OPERATORS.filter(({ power }) => power < 2),
  );
  const bits = fc.array(fc.integer({ min: 0, max: 1 }), { minLength: 3, maxLength: 3 });
  const quantifier = fc.constantFrom(['forall', 'every'], ['exists', 'some']);
  let paired = 0;
  const property = fc.asyncProperty(
    body,
    bits,
    bits,
    quantifier,
    quantifier,
    fc.boolean(),
    async (formula, a, b, outer, inner, guarded) => {
      const model = oneEdge(`typedef int[1,3] t; int a[t] = {${a}}, b[t] = {${b}};`, '');
      const query = `E<> ${outer[0]} (i : t) ${guarded ? 'b[i] imply ' : ''}${inner[0]} (j : t) ${formula.text}`;
      const holdsFor = (i) => (guarded && !b[i - 1]) || [1, 2, 3][inner[1]]((j) => formula.value({ a, b, i, j }));
      expect(await verdict(model, query)).toBe([1, 2, 3][outer[1]](holdsFor) ? 'found 0' : 'none');
      paired += Number(mentions([(await read(model, { queries: [query] })).queries[0].target], 'pair'));
    },
  );
  await fc.assert(property, { seed: 2, numRuns: 300 });
  expect(paired).toBeGreaterThan(30);
}, 60_000);

test('mutual exclusion among N processes has a size linear in N', async () => {
  const size = async (N) => {
    const model = `typedef int[1,${N}] t; process P(const t i) { state a, cs; init a; } system P;`;
    const { queries } = await read(model, {
      queries: ['A[] forall (i : t) forall (j : t) P(i).cs && P(j).cs imply i == j'],
    });
    return JSON.stringify(queries[0].target).length;
  };
  expect((await size(900)) / (await size(300))).toBeLessThan(3.2);
});
