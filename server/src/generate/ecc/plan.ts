import type { CodeName } from '../../engines/codes/find.ts';
import type { LinearCode } from '../../engines/codes/linear-code.ts';

/** All that the text, the claims and the testbench of a code are made from. */
export interface Plan {
  readonly stem: string;
  readonly name: CodeName;
  readonly code: LinearCode;
  /** Of the data, and of a code word. */
  readonly width: number;
  readonly length: number;
  readonly detectsOnly: boolean;
  /** Of the memory, if there is one. */
  readonly words?: number;
}
