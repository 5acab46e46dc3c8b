// TypeScript declares WebAssembly only with the DOM. This is the part that we use.
declare namespace WebAssembly {
  class Module {
    private readonly brand: never;
    constructor(bytes: Uint8Array);
  }
  class Instance {
    readonly exports: unknown;
    constructor(module: Module, imports: object);
  }
  class Memory {
    readonly buffer: ArrayBuffer;
    constructor(descriptor: { initial: number });
    grow(pages: number): number;
  }
  class RuntimeError extends Error {}
}
