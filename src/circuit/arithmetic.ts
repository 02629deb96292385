// Exact arithmetic on words: a result is as wide as its range needs.
import { type Arithmetic, MAX_SHIFT } from '../model/expression.js';
import { Unsupported } from '../model/limits.js';
import { addBits, bitAt, divideBits, makeBits, multiplyBits, widthFor } from './bits.js';
import { FALSE, type Lit, TRUE } from './gates.js';
import { CASE_LIMIT, greatest, least, type Option, pushTo, type Word, type Words } from './words.js';

/** Repeated squaring doubles the width at every step; past this the circuit is hopeless. */
const MAX_WIDTH = 4096;
const MAX_CASE_PAIRS = 256;

const absolute = (value: bigint): bigint => (value < 0n ? -value : value);
const largest = (word: Word): bigint => greatest(absolute(word.min), absolute(word.max));

const EXACT: Record<Arithmetic, (a: bigint, b: bigint) => bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b === 0n ? 0n : a / b),
  '%': (a, b) => (b === 0n ? 0n : a % b),
  mod: (a, b) => (b === 0n ? 0n : ((a % b) + absolute(b)) % b),
  '**': (a, b) => a ** b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  min: least,
  max: greatest,
};

export const takesCount = (op: Arithmetic): boolean => op === '<<' || op === '>>' || op === '**';
export const divides = (op: Arithmetic): boolean => op === '/' || op === '%' || op === 'mod';

export class Calculator {
  /** Equal operations give the same object, so that a merge sees that two edges store the same value. */
  private readonly known = new WeakMap<Word, Map<Word, Partial<Record<Arithmetic, Word>>>>();

  constructor(private readonly words: Words) {}

  /** Arbitrary for a zero divisor or a count outside 0..MAX_SHIFT: the caller checks for those. */
  apply(op: Arithmetic, a: Word, b: Word): Word {
    const right = takesCount(op) ? this.words.narrow(b, 0, MAX_SHIFT) : b;
    if (a.min === a.max && right.min === right.max)
      return this.checked(this.words.constant(EXACT[op](a.min, right.min)));
    const byRight = this.known.get(a) ?? new Map<Word, Partial<Record<Arithmetic, Word>>>();
    const results = byRight.get(b) ?? {};
    this.known.set(a, byRight.set(b, results));
    results[op] ??= this.checked(this.onCases(op, a, right) ?? this.onBits(op, a, right));
    return results[op];
  }

  /** Adds in a balanced tree, which keeps the partial sums narrow. */
  sum(terms: readonly Word[], add = (a: Word, b: Word): Word => this.apply('+', a, b)): Word {
    if (terms.length <= 1) return terms[0] ?? this.words.zero;
    const half = terms.length >> 1;
    return add(this.sum(terms.slice(0, half), add), this.sum(terms.slice(half), add));
  }

  private checked(word: Word): Word {
    if (word.bits && word.bits.length > MAX_WIDTH) throw new Unsupported(`a value grows past ${MAX_WIDTH} bits`);
    return word;
  }

  private onCases(op: Arithmetic, a: Word, b: Word): Word | undefined {
    if (!a.cases || !b.cases) return undefined;
    const withConstant = a.cases.size === 1 || b.cases.size === 1;
    if (!withConstant && a.cases.size * b.cases.size > MAX_CASE_PAIRS) return undefined;
    const groups = new Map<number, Lit[]>();
    for (const [left, leftLit] of a.cases) {
      for (const [right, rightLit] of b.cases) {
        const value = Number(EXACT[op](BigInt(left), BigInt(right)));
        if (!Number.isSafeInteger(value)) return undefined;
        pushTo(groups, value, this.words.gates.and(leftLit, rightLit));
      }
    }
    return withConstant || groups.size <= CASE_LIMIT ? this.words.fromCases(groups) : undefined;
  }

  private onBits(op: Arithmetic, a: Word, b: Word): Word {
    const { words } = this;
    const { gates } = words;
    const [left, right] = [words.bitsOf(a), words.bitsOf(b)];
    switch (op) {
      case '+':
      case '-': {
        const [min, max] = op === '+' ? [a.min + b.min, a.max + b.max] : [a.min - b.max, a.max - b.min];
        return words.fromBits(addBits(gates, left, right, widthFor(min, max), op === '-' ? TRUE : FALSE), min, max);
      }
      case '*': {
        const corners = [a.min * b.min, a.min * b.max, a.max * b.min, a.max * b.max];
        const [min, max] = [corners.reduce(least), corners.reduce(greatest)];
        const [wide, narrow] = a.min === a.max ? [right, left] : [left, right];
        return words.fromBits(multiplyBits(gates, wide, narrow, widthFor(min, max)), min, max);
      }
      case '/': {
        const size = largest(a) / greatest(1n, b.min);
        return words.fromBits(divideBits(gates, left, right).quotient, a.min < 0n || b.min < 0n ? -size : 0n, size);
      }
      case '%': {
        const size = least(largest(a), greatest(0n, largest(b) - 1n));
        return words.fromBits(
          divideBits(gates, left, right).remainder,
          a.min < 0n ? -size : 0n,
          a.max > 0n ? size : 0n,
        );
      }
      case 'mod': {
        const remainder = this.apply('%', a, b);
        if (remainder.min >= 0n) return remainder;
        const raised = this.apply('+', remainder, this.apply('max', b, this.apply('-', words.zero, b)));
        const result = words.select([[words.compare('<', remainder, words.zero), raised]], remainder);
        return words.fromBits(words.bitsOf(result), 0n, largest(b) - 1n);
      }
      case 'min':
      case 'max': {
        const result = words.select([[words.compare(op === 'min' ? '<' : '>', a, b), a]], b);
        return words.fromBits(words.bitsOf(result), EXACT[op](a.min, b.min), EXACT[op](a.max, b.max));
      }
      case '&':
      case '|':
      case '^':
        return this.bitwise(op, a, b);
      default: {
        const options = words
          .casesWithin(b, 0, MAX_SHIFT)
          .map(([lit, count]): Option<Word> => [lit, this.byCount(op, a, count)]);
        return words.select(options.slice(1), options[0][1]);
      }
    }
  }

  private bitwise(op: '&' | '|' | '^', a: Word, b: Word): Word {
    const { gates } = this.words;
    const [left, right] = [this.words.bitsOf(a), this.words.bitsOf(b)];
    const width = Math.max(left.length, right.length);
    const gate = op === '&' ? gates.and : op === '|' ? gates.or : gates.xor;
    const bits = makeBits(width, (position) => gate.call(gates, bitAt(left, position), bitAt(right, position)));
    const limit = 1n << BigInt(width - 1);
    const masks = op === '&' ? [a, b].filter((word) => word.min >= 0n).map((word) => word.max) : [];
    return this.words.fromBits(bits, bits[width - 1] === FALSE ? 0n : -limit, masks.reduce(least, limit - 1n));
  }

  private byCount(op: '<<' | '>>' | '**', a: Word, count: number): Word {
    if (op === '**') {
      if (count === 0) return this.words.one;
      const root = this.byCount(op, a, count >> 1);
      const square = this.apply('*', root, root);
      return count % 2 ? this.apply('*', square, a) : square;
    }
    const bits = this.words.bitsOf(a);
    const shift = op === '<<' ? count : -count;
    const shifted = makeBits(Math.max(1, bits.length + shift), (position) =>
      position < shift ? FALSE : bitAt(bits, position - shift),
    );
    return this.words.fromBits(shifted, a.min << BigInt(shift), a.max << BigInt(shift));
  }
}
