// The meaning of expressions and statements.
import type { Address, ClockConstraint, Comparison, Expr, Place, Span, Stmt } from '../model/expression.js';
import { Unsupported } from '../model/limits.js';
import type { Model, Scalar } from '../model/model.js';
import { Rational } from '../model/rational.js';
import { insist, ModelFault, Rejection, Unrepeatable } from './faults.js';
import { type Configuration, copyOf, timeOf } from './state.js';
import { calculate, combinedSlope, type Line, line, present, satisfies, slopeOf, type Value } from './values.js';

const MAX_PASSES = 1_000_000;

export type Part = 'cell' | 'clock' | 'process' | 'sequence';

/** Picks a value for a `choose`; an absent end is infinite. */
export type Chooser = (low: bigint | undefined, high: bigint | undefined) => bigint;

/** Learns how an evaluation would change if the delay before it were longer or shorter. */
export interface DelayWatcher {
  /** A test may change its result at this value of `delayed`. */
  turnsAt(instant: Rational): void;
  /** Nothing is known about the next instant. */
  unpredictable(): void;
}

/** Learns whether an evaluation would go the same way in every round of a loop. */
export interface RoundWatcher {
  readonly duration: bigint;
  lengthSlope(sequence: number): bigint;
  tested(difference: Line, op: Comparison): void;
  /** `remaining` symbols lie beyond the one that was read or popped; nothing stands for all of them being read. */
  reached(sequence: number, remaining?: number): void;
}

export abstract class Evaluator {
  delays: DelayWatcher[] = [];
  rounds?: RoundWatcher;
  onRead?: (part: Part, index: number) => void;
  onWrite?: (part: Part, index: number, sourceClock?: number) => void;
  readonly temps: Value[] = [];
  protected chooser: Chooser = () => 0n;
  protected ignoresRestrictions = false;
  /** The state that `past` is looking at. */
  private earlier?: Configuration;
  private readonly first: Configuration;
  private undo?: (() => void)[];

  constructor(
    readonly model: Model,
    public state: Configuration,
  ) {
    this.first = copyOf(state);
  }

  protected abstract isDeadlocked(): boolean;

  /** Runs `action`, and takes back its writes unless it succeeds and `keep` is set. */
  protected tentatively(action: () => void, keep = false): void {
    const outer = this.undo;
    const undo: (() => void)[] = [];
    this.undo = undo;
    try {
      action();
      if (keep) undo.length = 0;
    } finally {
      while (undo.length > 0) undo.pop()?.();
      this.undo = outer;
    }
  }

  protected write<T>(table: T[], index: number, value: T): void {
    if (this.undo) {
      const old = table[index];
      this.undo.push(() => {
        table[index] = old;
      });
    }
    table[index] = value;
  }

  /** Throws a `ModelFault` if the formula fails to evaluate. */
  test(formula: Expr): boolean {
    try {
      return this.truth(formula);
    } catch (error) {
      if (error instanceof Rejection) return false;
      throw error;
    }
  }

  /** A formula that fails to evaluate counts as false. */
  holds(formula: Expr): boolean {
    try {
      return this.test(formula);
    } catch (error) {
      if (error instanceof ModelFault) return false;
      throw error;
    }
  }

  integer(expr: Expr): bigint {
    return this.fixed(this.value(expr));
  }

  resolve(address: Address): number {
    let element = address.base;
    for (const { index, low, length, stride } of address.subscripts) {
      const position = this.integer(index);
      if (position < low || position >= low + length) {
        const message = `index ${position} is outside the range ${low}..${low + length - 1} of ${address.name}`;
        throw new ModelFault(message, address.span);
      }
      element += (Number(position) - low) * stride;
    }
    return element;
  }

  /** Returns the label of the block that an `exit` is leaving. */
  execute(statements: readonly Stmt[]): number | undefined {
    for (const statement of statements) {
      const exit = this.perform(statement);
      if (exit !== undefined) return exit;
    }
    return undefined;
  }

  private truth(expr: Expr): boolean {
    return this.compare(this.value(expr), '!=', 0n);
  }

  private value(expr: Expr): Value {
    switch (expr.kind) {
      case 'const':
        return expr.value === 1 ? 1n : expr.value === 0 ? 0n : BigInt(expr.value);
      case 'read':
        return this.read(expr.place);
      case 'arithmetic': {
        const left = this.value(expr.left);
        const right = this.value(expr.right);
        if (typeof left === 'bigint' && typeof right === 'bigint') return calculate(left, expr.op, right, expr.span);
        const slope = combinedSlope(left, expr.op, right);
        if (slope === undefined) return calculate(this.fixed(left), expr.op, this.fixed(right), expr.span);
        return line(calculate(present(left), expr.op, present(right), expr.span), slope);
      }
      case 'compare':
        return bit(this.compare(this.value(expr.left), expr.op, this.value(expr.right)));
      case 'not':
        return bit(!this.truth(expr.operand));
      case 'and':
        for (const operand of expr.operands) if (!this.truth(operand)) return 0n;
        return 1n;
      case 'or':
        for (const operand of expr.operands) if (this.truth(operand)) return 1n;
        return 0n;
      case 'sum':
        return expr.operands.reduce<Value>((sum, operand) => {
          const term = this.value(operand);
          return line(present(sum) + present(term), slopeOf(sum) + slopeOf(term));
        }, 0n);
      case 'ite':
        return this.value(this.truth(expr.condition) ? expr.yes : expr.no);
      case 'run':
        this.execute(expr.body);
        return this.value(expr.result);
      case 'at':
        return bit(this.look('process', expr.process).locations[expr.process] === expr.location);
      case 'clock':
        return bit(this.compareClocks(expr));
      case 'pair':
        return bit(this.findPair(expr.first, expr.second) !== undefined);
      case 'deadlock':
        return bit(this.isDeadlocked());
      case 'note':
        return this.value(expr.operand);
      case 'length':
        return this.lengthOf(expr.sequence);
      case 'peek': {
        const symbols = this.reach(expr.sequence);
        if (symbols) return symbols[0];
        throw new ModelFault(`${this.model.sequences[expr.sequence].name} is empty`, expr.span);
      }
      case 'count': {
        const symbol = this.integer(expr.symbol);
        this.rounds?.reached(expr.sequence);
        const symbols = this.look('sequence', expr.sequence).sequences[expr.sequence];
        return BigInt(symbols.filter((each) => each === symbol).length);
      }
      case 'clockValue': {
        const clock = this.resolve(expr.clock);
        return this.timed(this.clock(clock).floor(), this.state.running[clock], 0n);
      }
      case 'now':
        return this.now();
      case 'atStart':
        return this.atStart(expr.operand);
      case 'past':
        return this.past(expr.operand, this.value(expr.time));
      case 'allTimes':
        for (let time = 0n, now = this.now(); time <= present(now); time++) {
          this.temps[expr.temp] = time;
          if (!this.truth(expr.body)) return 0n;
        }
        this.fixed(this.now());
        return 1n;
    }
  }

  findPair(first: readonly Expr[], second: readonly Expr[]): [number, number] | undefined {
    const i = first.findIndex((operand) => this.truth(operand));
    const j = i < 0 ? -1 : second.findIndex((operand, position) => position > i && this.truth(operand));
    return j < 0 ? undefined : [i, j];
  }

  private look(part: Part, index: number): Configuration {
    if (this.earlier) return this.earlier;
    this.onRead?.(part, index);
    return this.state;
  }

  private read(place: Place): Value {
    const element = this.resolve(place);
    if (place.space === 'cell') return this.look('cell', element).cells[element];
    if (place.space === 'constant') return BigInt(this.model.constants[element]);
    const value = this.temps[element];
    if (value === undefined) throw new Error(`${place.name} is read before it is written`);
    return value;
  }

  private clock(clock: number): Rational {
    this.onRead?.('clock', clock);
    return this.state.clocks[clock];
  }

  private compareClocks(constraint: ClockConstraint): boolean {
    const clock = this.resolve(constraint.clock);
    const minus = constraint.minus && this.resolve(constraint.minus);
    const bound = this.integer(constraint.bound);
    const value = minus === undefined ? this.clock(clock) : this.clock(clock).minus(this.clock(minus));
    if (this.delays.length > 0) {
      const { running, delayed } = this.state;
      const speed = Number(running[clock]) - Number(minus !== undefined && running[minus]);
      const gap = Rational.of(bound).minus(value);
      if (speed !== 0) this.turnsAt(speed > 0 ? delayed.plus(gap) : delayed.minus(gap));
    }
    return satisfies(value.numerator, constraint.op, bound * value.denominator);
  }

  private turnsAt(instant: Rational): void {
    for (const watcher of this.delays) watcher.turnsAt(instant);
  }

  private compare(left: Value, op: Comparison, right: Value): boolean {
    if (typeof left === 'bigint' && typeof right === 'bigint') return satisfies(left, op, right);
    const [value, slope] = [present(left) - present(right), slopeOf(left) - slopeOf(right)];
    if (slope !== 0n && this.rounds) this.rounds.tested({ value, slope }, op);
    else if (slope !== 0n) {
      const root = this.state.delayed.plus(Rational.of(Rational.of(-value, slope).floor()));
      this.turnsAt(root);
      this.turnsAt(root.plus(Rational.ONE));
    }
    return satisfies(value, op, 0n);
  }

  /** For a use that cannot follow a slope. */
  private fixed(value: Value): bigint {
    if (typeof value === 'bigint') return value;
    if (this.rounds) throw new Unrepeatable('a growing value is used in a way that is not linear');
    for (const watcher of this.delays) watcher.unpredictable();
    return value.value;
  }

  /** A number that grows with the delay if it is `running`. A value has room for one slope, and rounds come first. */
  private timed(value: bigint, running: boolean, perRound: bigint): Value {
    if (!this.rounds) return line(value, bit(running && this.delays.length > 0));
    if (running) for (const watcher of this.delays) watcher.unpredictable();
    return line(value, perRound);
  }

  private now(): Value {
    if (this.model.tickCell !== undefined) return this.state.cells[this.model.tickCell];
    return this.timed(timeOf(this.model, this.state).floor(), true, this.rounds?.duration ?? 0n);
  }

  private atStart(operand: Expr): Value {
    const { state, earlier, delays, rounds, onRead } = this;
    Object.assign(this, { state: this.first, earlier: undefined, delays: [], rounds: undefined, onRead: undefined });
    try {
      return this.value(operand);
    } finally {
      Object.assign(this, { state, earlier, delays, rounds, onRead });
    }
  }

  private past(operand: Expr, time: Value): Value {
    if (this.rounds?.duration) throw new Unrepeatable('the past is different in every round');
    const outer = this.earlier;
    let state = this.state;
    while (state.previous && this.compare(time, '<', state.entered)) state = state.previous;
    this.earlier = state;
    try {
      return this.value(operand);
    } finally {
      this.earlier = outer;
    }
  }

  private lengthOf(sequence: number): Value {
    const state = this.look('sequence', sequence);
    const slope = this.rounds && state === this.state ? this.rounds.lengthSlope(sequence) : 0n;
    return line(BigInt(state.sequences[sequence].length), slope);
  }

  /** The symbols of a sequence whose first is about to be used, or nothing if it is empty. */
  private reach(sequence: number): readonly bigint[] | undefined {
    if (this.compare(this.lengthOf(sequence), '==', 0n)) return undefined;
    const symbols = this.look('sequence', sequence).sequences[sequence];
    this.rounds?.reached(sequence, symbols.length - 1);
    return symbols;
  }

  private perform(statement: Stmt): number | undefined {
    switch (statement.kind) {
      case 'assign': {
        const element = this.resolve(statement.place);
        this.store(statement.place, element, this.value(statement.value), statement.span);
        return undefined;
      }
      case 'setClock':
        this.setClock(statement);
        return undefined;
      case 'if':
        return this.execute(this.truth(statement.condition) ? statement.yes : statement.no);
      case 'while':
        for (let passes = 0; this.truth(statement.condition); passes++) {
          if (passes === MAX_PASSES) {
            const { file, line } = statement.span;
            throw new Unsupported(`the loop at ${file}:${line} runs for more than ${MAX_PASSES} passes`);
          }
          const exit = this.execute(statement.body);
          if (exit !== undefined) return exit;
        }
        return undefined;
      case 'block': {
        const exit = this.execute(statement.body);
        return exit === statement.label ? undefined : exit;
      }
      case 'exit':
        return statement.label;
      case 'fail':
        throw new ModelFault(statement.message, statement.span);
      case 'assume':
        if (statement.restriction && this.ignoresRestrictions) return undefined;
        if (this.truth(statement.condition)) return undefined;
        throw new Rejection(
          statement.restriction
            ? 'it goes beyond a restriction on runs'
            : `the assumption on line ${statement.span.line} is false`,
        );
      case 'choose':
        this.choose(statement);
        return undefined;
      case 'push': {
        const declared = this.model.sequences[statement.sequence];
        const symbol = this.integer(statement.value);
        if (symbol < declared.min || symbol > declared.max) throw outOfRange(symbol, declared, statement.span);
        const symbols = this.look('sequence', statement.sequence).sequences[statement.sequence];
        const position = declared.discipline === 'stack' ? 0 : symbols.length;
        this.setSequence(statement.sequence, symbols.toSpliced(position, 0, symbol));
        return undefined;
      }
      case 'pop': {
        const symbols = this.reach(statement.sequence);
        insist(symbols, `${this.model.sequences[statement.sequence].name} is empty`);
        this.setSequence(statement.sequence, symbols.slice(1));
        return undefined;
      }
    }
  }

  private declarationOf(place: Place, element: number): Scalar {
    return (place.space === 'cell' ? this.model.cells : this.model.temps)[element];
  }

  private store(place: Place, element: number, value: Value, span: Span): void {
    const declared = this.declarationOf(place, element);
    const { min, max } = declared;
    if (min > -Infinity && this.compare(value, '<', BigInt(min))) {
      if (declared.natural) throw new Rejection(`${declared.name} would fall below ${min}`);
      throw outOfRange(present(value), declared, span);
    }
    if (max < Infinity && this.compare(value, '>', BigInt(max))) throw outOfRange(present(value), declared, span);
    if (place.space === 'temp') this.temps[element] = value;
    else {
      this.onWrite?.('cell', element);
      this.write(this.state.cells, element, value);
    }
  }

  private setSequence(sequence: number, symbols: readonly bigint[]): void {
    this.onWrite?.('sequence', sequence);
    this.write(this.state.sequences, sequence, symbols);
  }

  private setClock(statement: Stmt & { kind: 'setClock' }): void {
    const clock = this.resolve(statement.clock);
    const source = statement.source && this.resolve(statement.source);
    const offset = this.integer(statement.offset);
    if (offset < 0n) {
      const role = source === undefined ? 'value' : 'offset';
      throw new ModelFault(
        `${offset} is a negative ${role} for the clock ${this.model.clocks[clock].name}`,
        statement.span,
      );
    }
    const { clocks, running } = this.state;
    this.write(clocks, clock, (source === undefined ? Rational.ZERO : this.clock(source)).plus(Rational.of(offset)));
    if (this.delays.length > 0) this.write(running, clock, source !== undefined && running[source]);
    this.onWrite?.('clock', clock, source);
  }

  private choose({ place, low, high, span }: Stmt & { kind: 'choose' }): void {
    const { name, min, max } = this.declarationOf(place, place.base);
    const end = (given: Expr | undefined, declared: number, tighter: Comparison): Value | undefined => {
      const value = given && this.value(given);
      if (!Number.isFinite(declared)) return value;
      return value !== undefined && this.compare(value, tighter, BigInt(declared)) ? value : BigInt(declared);
    };
    const from = end(low, min, '>');
    const to = end(high, max, '<');
    const isEmpty = from !== undefined && to !== undefined && this.compare(from, '>', to);
    insist(!isEmpty, `there is no value to choose for ${name}`);
    const choice = this.chooser(from === undefined ? from : present(from), to === undefined ? to : present(to));
    const fits =
      (from === undefined || this.compare(choice, '>=', from)) && (to === undefined || this.compare(choice, '<=', to));
    insist(fits, `${choice} cannot be chosen for ${name}`);
    this.store(place, place.base, choice, span);
  }
}

function bit(truth: boolean): bigint {
  return truth ? 1n : 0n;
}

function outOfRange(value: bigint, { name, min, max }: Scalar, span: Span): ModelFault {
  const range = `${min === -Infinity ? '' : min}..${max === Infinity ? '' : max}`;
  return new ModelFault(`${value} is outside the range ${range} of ${name}`, span);
}
