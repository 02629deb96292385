// Two's complement arithmetic on vectors of literals, lowest bit first. The last bit is the sign and repeats for ever.
// Callers choose a width that holds every possible result, so nothing wraps.
import { FALSE, type Gates, type Lit, TRUE } from './gates.js';

export type Bits = readonly Lit[];

export function bitAt(bits: Bits, position: number): Lit {
  return bits[Math.min(position, bits.length - 1)];
}

export function signOf(bits: Bits): Lit {
  return bits[bits.length - 1];
}

export function widthFor(min: bigint, max: bigint): number {
  const size = (value: bigint): number => (value <= 0n ? 0 : value.toString(2).length);
  return Math.max(size(max), size(-min - 1n)) + 1;
}

export function makeBits(width: number, bit: (position: number) => Lit): Lit[] {
  const bits: Lit[] = [];
  for (let position = 0; position < width; position++) bits.push(bit(position));
  return bits;
}

export function constantBits(value: bigint): Bits {
  return makeBits(widthFor(value, value), (position) => ((value >> BigInt(position)) & 1n ? TRUE : FALSE));
}

/** `a + b`, or `a - b` where `subtract` holds. */
export function addBits(gates: Gates, a: Bits, b: Bits, width: number, subtract: Lit = FALSE): Bits {
  let carry = subtract;
  return makeBits(width, (position) => {
    const left = bitAt(a, position);
    const differ = gates.xor(left, gates.xor(bitAt(b, position), subtract));
    const sum = gates.xor(differ, carry);
    carry = gates.ite(differ, carry, left);
    return sum;
  });
}

export function multiplyBits(gates: Gates, a: Bits, b: Bits, width: number): Bits {
  let product: Bits = [FALSE];
  b.forEach((factor, shift) => {
    if (factor === FALSE) return;
    const row = makeBits(width, (position) =>
      position < shift ? FALSE : gates.and(factor, bitAt(a, position - shift)),
    );
    product = addBits(gates, product, row, width, shift === b.length - 1 ? TRUE : FALSE);
  });
  return product;
}

/** The quotient truncates, and the remainder takes the dividend's sign. Meaningless for a zero divisor. */
export function divideBits(gates: Gates, a: Bits, b: Bits): { quotient: Bits; remainder: Bits } {
  const negateIf = (bits: Bits, condition: Lit): Bits => addBits(gates, [FALSE], bits, bits.length + 1, condition);
  const absolute = (bits: Bits): Bits =>
    signOf(bits) === FALSE ? bits : [...negateIf(bits, signOf(bits)).slice(0, -1), FALSE];
  const [dividend, divisor] = [absolute(a), absolute(b)];
  const quotient: Lit[] = [FALSE];
  let remainder: Bits = [FALSE];
  for (let position = dividend.length - 2; position >= 0; position--) {
    const shifted = [dividend[position], ...remainder];
    const fits = -lessBits(gates, shifted, divisor);
    const width = Math.min(shifted.length, divisor.length) - 1;
    const reduced = addBits(gates, shifted, divisor, width, TRUE);
    remainder = [...makeBits(width, (bit) => gates.ite(fits, reduced[bit], shifted[bit])), FALSE];
    quotient.unshift(fits);
  }
  return { quotient: negateIf(quotient, gates.xor(signOf(a), signOf(b))), remainder: negateIf(remainder, signOf(a)) };
}

export function lessBits(gates: Gates, a: Bits, b: Bits): Lit {
  const width = Math.max(a.length, b.length);
  let less = FALSE;
  for (let position = 0; position < width; position++) {
    const flip = position === width - 1 ? -1 : 1;
    const [left, right] = [flip * bitAt(a, position), flip * bitAt(b, position)];
    if (Math.abs(right) === TRUE) less = right === TRUE ? gates.or(-left, less) : gates.and(-left, less);
    else if (Math.abs(left) === TRUE) less = left === TRUE ? gates.and(right, less) : gates.or(right, less);
    else less = gates.ite(gates.xor(left, right), right, less);
  }
  return less;
}

export function equalBits(gates: Gates, a: Bits, b: Bits): Lit {
  const width = Math.max(a.length, b.length);
  return gates.all(makeBits(width, (position) => -gates.xor(bitAt(a, position), bitAt(b, position))));
}
