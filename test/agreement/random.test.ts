import { describe, expect, it } from 'vitest';
import { seeds, TIME_LIMIT } from '../support/seeds.js';
import { type Judgement, judge } from './judge.js';
import { SUITES, trialOf } from './suites.js';

const TRIALS = 4;

describe('the checker agrees with an explicit search', { timeout: TIME_LIMIT }, () => {
  it.each(SUITES.map((suite, index) => ({ suite, index, name: suite.name })))('$name', async ({ suite, index }) => {
    const judgements: (Judgement & { seed: number })[] = [];
    for (const seed of seeds(TRIALS, index)) {
      const judged = await judge(trialOf(suite, seed)).catch((cause) => {
        throw new Error(`seed ${seed}`, { cause });
      });
      judgements.push(...judged.map((judgement) => ({ ...judgement, seed })));
    }
    expect(judgements.filter(({ complaint }) => complaint)).toEqual([]);
    const compared = judgements.filter(({ outcome }) => !['skipped', 'stopped', 'unsupported'].includes(outcome));
    expect(compared.length).toBeGreaterThan(judgements.length / 3);
  });
});
