// Turns the operations of a cycle into straight WebAssembly, in which most gates never leave a machine register.
import { listed } from '../lists.ts';
import { OPERATION_WORDS, type Plan } from './plan.ts';

/** A function does so many operations for all lanes, 128 at a time. Its code and its rows then stay in the first cache. */
const OPERATIONS_PER_FUNCTION = 160;
const VECTOR_BYTES = 16;

const [I32, V128, FUNCTION_TYPE, NO_RESULT] = [0x7f, 0x7b, 0x60, 0x40];
const [LOOP, END, BRANCH_IF, CALL, GET, SET] = [0x03, 0x0b, 0x0d, 0x10, 0x20, 0x21];
const [CONSTANT, IS_BELOW, ADD] = [0x41, 0x49, 0x6a];
const [SIMD, LOAD, STORE, NOT, AND, AND_NOT, OR, XOR] = [0xfd, 0x00, 0x0b, 0x4d, 0x4e, 0x4f, 0x50, 0x51];
const ALIGNED = 4;
const SECTIONS = { type: 1, import: 2, function: 3, export: 7, code: 10 };
/** The locals that come before the vectors: the parameters, and the bytes of a row that are done. */
const [WIDTH, FROM, TO, DONE] = [0, 1, 2, 3];

/** Reads the flip-flops `from` bytes after their rows, and writes their next values `to` bytes after them. */
export type CompiledCycle = (widthBytes: number, from: number, to: number) => void;

/** Where the result of an operation goes: to its row, and to flip-flops, each as the operand that it is stored as. */
interface Stores {
  readonly toRow: Uint8Array;
  readonly toState: ReadonlyMap<number, readonly number[]>;
}

/** A local that holds a row, or its inverse. */
interface Held {
  readonly local: number;
  readonly isInverted: boolean;
}

/** Of the gates, it leaves only the watched nets in their rows. */
export function compileCycle(plan: Plan, rowAt: (row: number) => number, memory: WebAssembly.Memory): CompiledCycle {
  const count = plan.operations.length / OPERATION_WORDS;
  const stores = storesOf(plan);
  const bodies: number[][] = [];
  for (let first = 0; first < count; first += OPERATIONS_PER_FUNCTION)
    bodies.push(bodyOf(plan, first, Math.min(count, first + OPERATIONS_PER_FUNCTION), stores, rowAt));
  const callAll = [0, ...bodies.flatMap((_, at) => [GET, WIDTH, GET, FROM, GET, TO, CALL, ...unsigned(at)]), END];
  const module = new WebAssembly.Module(moduleOf([...bodies, callAll]));
  return (new WebAssembly.Instance(module, { env: { memory } }).exports as { run: CompiledCycle }).run;
}

/** A result goes to its row if another function reads it, or if it is watched. */
function storesOf({ inputs, operations, rows, watched, next }: Plan): Stores {
  const toRow = new Uint8Array(operations.length / OPERATION_WORDS);
  const writerOf = new Int32Array(rows).fill(-1);
  const read = (operand: number, first: number): void => {
    const writer = writerOf[operand >> 1];
    if (writer >= 0 && writer < first) toRow[writer] = 1;
  };
  for (let at = 0; at < toRow.length; at++) {
    const [a, b, result] = operations.subarray(OPERATION_WORDS * at, OPERATION_WORDS * (at + 1));
    for (const operand of [a, b]) read(operand, at - (at % OPERATIONS_PER_FUNCTION));
    writerOf[result >> 1] = at;
  }
  for (const operand of watched) read(operand, Infinity);
  const toState = new Map<number, number[]>();
  next.forEach((operand, at) => listed(toState, writerOf[operand >> 1]).push(2 * (inputs + at) + (operand & 1)));
  return { toRow, toState };
}

function bodyOf(
  { inputs, operations, next }: Plan,
  first: number,
  end: number,
  { toRow, toState }: Stores,
  rowAt: (row: number) => number,
): number[] {
  const code: number[] = [];
  const held = new Map<number, Held>();
  let locals = DONE + 1;
  const hold = (row: number, isInverted: boolean): Held => {
    code.push(SET, ...unsigned(locals));
    held.set(row, { local: locals++, isInverted });
    return held.get(row) as Held;
  };
  const fetch = (row: number): Held => {
    const base = row >= inputs && row < inputs + next.length ? FROM : DONE;
    if (!held.has(row)) code.push(GET, base, SIMD, LOAD, ALIGNED, ...unsigned(rowAt(row)));
    return held.get(row) ?? hold(row, false);
  };
  for (let at = first; at < end; at++) {
    const [a, b, result, isXor] = operations.subarray(OPERATION_WORDS * at, OPERATION_WORDS * (at + 1));
    // An XOR takes no notice of the inversion of its operands, which its readers have.
    const pins = [a, b].map((operand): Held => {
      const { local, isInverted } = fetch(operand >> 1);
      return { local, isInverted: isInverted !== (!isXor && operand % 2 === 1) };
    });
    const inverted = pins.filter((pin) => pin.isInverted).length;
    for (const { local } of pins[0].isInverted ? pins.reverse() : pins) code.push(GET, ...unsigned(local));
    code.push(SIMD, isXor ? XOR : [AND, AND_NOT, OR][inverted]);
    const { local, isInverted } = hold(result >> 1, inverted === (isXor ? 1 : 2));
    const store = (base: number, operand: number): void => {
      code.push(GET, base, GET, ...unsigned(local), ...(isInverted === (operand % 2 === 1) ? [] : [SIMD, NOT]));
      code.push(SIMD, STORE, ALIGNED, ...unsigned(rowAt(operand >> 1)));
    };
    if (toRow[at]) store(DONE, result);
    for (const operand of toState.get(at) ?? []) store(TO, operand);
  }
  const declarations = [2, 1, I32, ...unsigned(locals - DONE - 1), V128];
  const advance = [FROM, TO, DONE].flatMap((local) => [GET, local, CONSTANT, VECTOR_BYTES, ADD, SET, local]);
  const again = [...advance, GET, DONE, GET, WIDTH, IS_BELOW, BRANCH_IF, 0];
  return [...declarations, LOOP, NO_RESULT, ...code, ...again, END, END];
}

/** Each function is a `CompiledCycle`. The last is exported as `run`. */
function moduleOf(bodies: readonly number[][]): Uint8Array<ArrayBuffer> {
  const sized = (bytes: readonly number[]): number[] => unsigned(bytes.length).concat(bytes);
  const name = (text: string): number[] => sized([...Buffer.from(text)]);
  const section = (id: number, items: readonly number[][]): number[] =>
    [id].concat(sized(unsigned(items.length).concat(items.flat())));
  const [anyMemory, aFunction] = [[2, 0, 1], 0];
  return Uint8Array.from(
    [0, ...Buffer.from('asm'), 1, 0, 0, 0].concat(
      section(SECTIONS.type, [[FUNCTION_TYPE, 3, I32, I32, I32, 0]]),
      section(SECTIONS.import, [[...name('env'), ...name('memory'), ...anyMemory]]),
      section(
        SECTIONS.function,
        bodies.map(() => [0]),
      ),
      section(SECTIONS.export, [[...name('run'), aFunction, ...unsigned(bodies.length - 1)]]),
      section(SECTIONS.code, bodies.map(sized)),
    ),
  );
}

/** As LEB128. */
function unsigned(value: number): number[] {
  const bytes: number[] = [];
  for (; value >= 0x80; value >>>= 7) bytes.push((value & 0x7f) | 0x80);
  return [...bytes, value];
}
