import type { Netlist } from '../../netlist/netlist.ts';
import type { TopNames } from '../../verilog/emit-names.ts';

/** How the user's module, as the core, stands among the added parts of one construction. */
export interface CorePlan {
  readonly core: {
    readonly name: string;
    readonly text: string;
    readonly copies: readonly string[];
    readonly lostComments: boolean;
  };
  /** The construction's, with the ports and names that the top is to have. */
  readonly netlist: Netlist;
  /** The top's ports that are connected to the core whole. */
  readonly drivenPorts?: ReadonlySet<string>;
  /** Nodes of the core that need a net in the top, even if no other part reads them. */
  readonly leaving: readonly number[];
  /** For a net of the core, those whose X makes its value in a simulator meaningless. */
  readonly steering?: ReadonlyMap<number, readonly number[]>;
  /** The connections of the core's instance, and the lines that go before it. */
  readonly wiring: (top: TopNames) => { lines: string[]; connections: string[] };
  readonly waivers: readonly string[];
  readonly notes: readonly string[];
}
