/** What a node is. The pins of a `Mux` are: select, value when 1, value when 0. */
export enum Kind {
  Input,
  FlipFlop,
  Const0,
  Const1,
  Buf,
  Not,
  And,
  Nand,
  Or,
  Nor,
  Xor,
  Xnor,
  Mux,
}

const LABELS = ['INPUT', 'DFF', 'GND', 'VDD', 'BUF', 'NOT', 'AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR', 'MUX'];

export function kindLabel(kind: Kind): string {
  return LABELS[kind];
}

export function isGate(kind: Kind): boolean {
  return kind !== Kind.Input && kind !== Kind.FlipFlop;
}

export function isConstant(kind: Kind): boolean {
  return kind === Kind.Const0 || kind === Kind.Const1;
}

export function isXor(kind: Kind): boolean {
  return kind === Kind.Xor || kind === Kind.Xnor;
}

export function inverts(kind: Kind): boolean {
  return kind === Kind.Not || kind === Kind.Nand || kind === Kind.Nor || kind === Kind.Xnor;
}

/** The pin value that decides the gate by itself, if there is one. */
export function controllingValue(kind: Kind): 0 | 1 | undefined {
  if (kind === Kind.And || kind === Kind.Nand) return 0;
  if (kind === Kind.Or || kind === Kind.Nor) return 1;
  return undefined;
}

const COMPLEMENTS = new Map<Kind, Kind>(
  [
    [Kind.Const0, Kind.Const1],
    [Kind.Buf, Kind.Not],
    [Kind.And, Kind.Nand],
    [Kind.Or, Kind.Nor],
    [Kind.Xor, Kind.Xnor],
  ].flatMap(([plain, inverted]): [Kind, Kind][] => [
    [plain, inverted],
    [inverted, plain],
  ]),
);

/** The gate with the same pins and the opposite output, if there is one. */
export function complementOf(kind: Kind): Kind | undefined {
  return COMPLEMENTS.get(kind);
}
