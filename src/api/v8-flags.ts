import { setFlagsFromString } from 'node:v8';

/**
 * By default V8 starts to optimise CaDiCaL at once, which takes more processor time than a small check itself.
 * The flag holds for the whole process, so the library leaves it to the programs that own theirs. Set it late: after
 * any change of flags, a new thread boots without Node's code cache.
 */
export function postponeWasmOptimisation(): void {
  setFlagsFromString('--wasm-tiering-budget=20000000');
}
