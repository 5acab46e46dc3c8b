import { readFileSync } from 'node:fs';
import { assetPath } from '../assets.ts';

const PAGE_BYTES = 65536;

/** The functions of server/kernel/kernel.ts. */
export interface Kernel {
  configure(
    gates: number,
    count: number,
    values: number,
    results: number,
    scratch: number,
    pending: number,
    pendingWords: number,
  ): void;
  randomise(first: number, count: number, seed: number, block: number, draw: number): void;
  bias(address: number, threshold: number): void;
  simulate(): void;
  clock(state: number, operands: number, count: number): void;
  countFlips(firstLine: number, endLine: number, byValue: boolean): void;
  sensitiseRegions(firstLine: number, endLine: number): void;
  spread(line: number, hits: number): number;
  lookUp(firstTable: number, endTable: number, out: number): void;
}

export interface KernelInstance<Functions = Kernel> {
  readonly kernel: Functions;
  readonly memory: WebAssembly.Memory;
  /** Its memory, grown to at least so many bytes. */
  readonly reserve: (bytes: number) => ArrayBuffer;
}

export function instantiateKernel<Functions = Kernel>(file = 'kernel.wasm'): KernelInstance<Functions> {
  const memory = new WebAssembly.Memory({ initial: 1 });
  const module = new WebAssembly.Module(readFileSync(assetPath(file)));
  return {
    kernel: new WebAssembly.Instance(module, { env: { memory } }).exports as Functions,
    memory,
    reserve(bytes) {
      memory.grow(Math.max(0, Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES)));
      return memory.buffer;
    },
  };
}
