import { expect, test } from 'vitest';
import { exitCodeOf } from '../../src/cli/exit-code.js';

const RESULTS = {
  counterexample: { status: 'found', asks: 'forall', holds: false },
  witness: { status: 'found', asks: 'exists', holds: true },
  proof: { status: 'none', asks: 'forall', holds: true },
  unreachable: { status: 'none', asks: 'exists', holds: false },
  clear: { status: 'none-within-depth', asks: 'forall', holds: null },
  unseen: { status: 'none-within-depth', asks: 'exists', holds: null },
  error: { status: 'model-error', asks: 'forall', holds: null },
  stopped: { status: 'stopped', asks: 'forall', holds: null },
  unsupported: { status: 'unsupported', asks: 'forall', holds: null },
  best: { status: 'found', asks: 'sup', holds: null, optimum: { final: false } },
  final: { status: 'found', asks: 'inf', holds: null, optimum: { final: true } },
  noValue: { status: 'none-within-depth', asks: 'inf', holds: null },
};

test.each([
  ['witness proof clear best', {}, 0],
  ['stopped counterexample', {}, 1],
  ['unreachable', {}, 1],
  ['error', {}, 1],
  ['unseen', {}, 3],
  ['witness stopped', {}, 3],
  ['unsupported', {}, 3],
  ['noValue', {}, 3],
  ['proof final witness', { prove: true }, 0],
  ['clear', { prove: true }, 3],
  ['best', { prove: true }, 3],
  ['counterexample witness best', { expect: 'found' }, 0],
  ['counterexample clear', { expect: 'found' }, 1],
  ['error', { expect: 'found' }, 1],
  ['proof unreachable clear unseen', { expect: 'none' }, 0],
  ['witness', { expect: 'none' }, 1],
  ['stopped', { expect: 'none' }, 1],
  ['unsupported', { expect: 'none' }, 1],
  ['clear', { expect: 'none', prove: true }, 3],
])('%s with %j exits %i', (names, goal, code) => {
  const results = names.split(' ').map((name) => RESULTS[name]);
  expect(exitCodeOf(results, goal)).toBe(code);
});
