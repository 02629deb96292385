// Candidate invariants, kept as a table of what has been seen together. For each atom and each pair of atoms it holds
// whether they were seen at all, the bounds of their clocks, and the order of those clocks. The candidates are the
// strongest statements that no state seen so far refutes.
import { and, not, or } from '../../model/build.js';
import type { Comparison, Expr } from '../../model/expression.js';
import type { Model } from '../../model/model.js';
import { Rational } from '../../model/rational.js';
import type { Snapshot } from '../encoding.js';
import { type Atom, clockAddress, constantsOf, testsOf } from './atoms.js';

export interface Candidate {
  readonly expr: Expr;
  /** In the model's own names. */
  readonly text: () => string;
}

/** The least and the greatest rank seen of a clock, or of the sign of a difference of two. */
interface Extent {
  readonly clock: number;
  readonly minus?: number;
  low: number;
  high: number;
}

/** Rank 2n is the n-th constant, and 2n + 1 lies above it. A difference has only the constant 0, and rank -1 below it. */
function rankOf(value: Rational, constants: readonly number[]): number {
  const above = constants.findIndex((constant) => value.compare(Rational.of(constant)) <= 0);
  return above < 0 ? 2 * constants.length - 1 : 2 * above - (value.compare(Rational.of(constants[above])) < 0 ? 1 : 0);
}

export class Candidates {
  private readonly constants: number[][];
  /** By `first * atoms.length + second`, with `first <= second`; absent until they are seen together. */
  private readonly table: (Extent[] | undefined)[];
  private readonly made = new Map<string, Candidate>();
  private readonly tests: { expr: Expr; text: string }[][];

  constructor(
    private readonly model: Model,
    private readonly atoms: readonly Atom[],
    target: Expr,
  ) {
    this.constants = constantsOf(model, target);
    this.table = new Array(atoms.length ** 2).fill(undefined);
    this.tests = atoms.map((atom) => testsOf(model, atom));
  }

  /** Weakens the candidates until this state satisfies them. Says how many entries it looked at, and how many changed. */
  observe({ locations, cells, clocks }: Snapshot): { visited: number; changed: number } {
    const current: number[] = [];
    this.atoms.forEach(({ at, is }, atom) => {
      if ((!at || locations[at.process] === at.location) && (!is || Number(cells[is.cell]) === is.value))
        current.push(atom);
    });
    const ranks = clocks.map((value, clock) => rankOf(value, this.constants[clock]));
    const sorted = [...clocks.keys()].sort((x, y) => clocks[x].compare(clocks[y]));
    const places: number[] = [];
    sorted.forEach((clock, position) => {
      const before = sorted[position - 1];
      places[clock] = position > 0 && clocks[before].compare(clocks[clock]) === 0 ? places[before] : position;
    });
    let changed = 0;
    for (let i = 0; i < current.length; i++) {
      for (let j = i; j < current.length; j++) {
        const key = current[i] * this.atoms.length + current[j];
        let extents = this.table[key];
        if (!extents) {
          extents = this.extentsOf(current[i], current[j]);
          this.table[key] = extents;
          changed++;
        }
        for (const extent of extents) {
          const rank =
            extent.minus === undefined ? ranks[extent.clock] : Math.sign(places[extent.clock] - places[extent.minus]);
          if (rank < extent.low || rank > extent.high) changed++;
          extent.low = Math.min(extent.low, rank);
          extent.high = Math.max(extent.high, rank);
        }
      }
    }
    return { visited: current.length ** 2 / 2 + this.atoms.length, changed };
  }

  /** Without those that a shorter one implies. A candidate that is listed again is the same object. */
  list(): Candidate[] {
    const { atoms } = this;
    const candidates: Candidate[] = [];
    for (let first = 0; first < atoms.length; first++) {
      for (let second = first; second < atoms.length; second++) {
        if (first !== second && this.overlap(atoms[first], atoms[second])) continue;
        const extents = this.entry(first, second);
        if (extents?.length === 0) continue;
        const wider = this.widerEntries(first, second);
        if (!extents && wider.every((entry) => entry)) candidates.push(this.candidate(first, second));
        for (const extent of extents ?? []) {
          let [low, high] = extent.minus === undefined ? [0, 2 * this.constants[extent.clock].length - 1] : [-1, 1];
          if (extent.low <= low && extent.high >= high) continue;
          for (const other of wider.flatMap((entry) => entry ?? [])) {
            if (other.clock === extent.clock && other.minus === extent.minus)
              [low, high] = [Math.max(low, other.low), Math.min(high, other.high)];
          }
          if (extent.low > low)
            candidates.push(
              this.candidate(first, second, extent, extent.low % 2 === 0 ? '>=' : '>', Math.floor(extent.low / 2)),
            );
          if (extent.high < high)
            candidates.push(
              this.candidate(first, second, extent, extent.high % 2 === 0 ? '<=' : '<', Math.ceil(extent.high / 2)),
            );
        }
      }
    }
    return candidates;
  }

  private entry(a: number, b: number): Extent[] | undefined {
    return this.table[Math.min(a, b) * this.atoms.length + Math.max(a, b)];
  }

  /** The entries of weaker premises. */
  private widerEntries(first: number, second: number): (Extent[] | undefined)[] {
    const { atoms } = this;
    if (first === second) return atoms[first].parts.map((part) => this.entry(part, part));
    return [
      this.entry(first, first),
      this.entry(second, second),
      ...atoms[first].parts.map((part) => this.entry(part, second)),
      ...atoms[second].parts.map((part) => this.entry(first, part)),
    ];
  }

  /** Two atoms about one process or one cell exclude each other, or say nothing that another pair does not. */
  private overlap(a: Atom, b: Atom): boolean {
    const sameValue = a.is?.value === b.is?.value && a.at && b.at;
    return (
      (a.at !== undefined && a.at.process === b.at?.process) ||
      (a.is !== undefined && a.is.cell === b.is?.cell && !sameValue)
    );
  }

  private extentsOf(first: number, second: number): Extent[] {
    const clocks = [...new Set([...this.atoms[first].clocks, ...this.atoms[second].clocks])].sort((a, b) => a - b);
    return clocks.flatMap((clock, position) =>
      [undefined, ...clocks.slice(0, position)].map((minus) => ({ clock, minus, low: Infinity, high: -Infinity })),
    );
  }

  private candidate(first: number, second: number, extent?: Extent, op?: Comparison, position = 0): Candidate {
    const key = `${first} ${second} ${extent?.clock} ${extent?.minus} ${op} ${position}`;
    let candidate = this.made.get(key);
    if (candidate) return candidate;
    const { model } = this;
    const tests = first === second ? this.tests[first] : [...this.tests[first], ...this.tests[second]];
    const premise = and(tests.map(({ expr }) => expr));
    const premiseText = (): string => tests.map(({ text }) => text).join(' && ');
    if (extent && op) {
      const clock = clockAddress(model, extent.clock);
      const minus = extent.minus === undefined ? undefined : clockAddress(model, extent.minus);
      const value = minus ? 0 : this.constants[extent.clock][position];
      const expr = or([not(premise), { kind: 'clock', clock, minus, op, bound: { kind: 'const', value } }]);
      candidate = { expr, text: () => `${premiseText()} imply ${clock.name} ${op} ${minus?.name ?? value}` };
    } else candidate = { expr: not(premise), text: () => `!(${premiseText()})` };
    this.made.set(key, candidate);
    return candidate;
  }
}
