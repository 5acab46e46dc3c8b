import { adder } from './adder/adder.ts';
import { ecc } from './ecc/ecc.ts';
import { floatChecker } from './float/float-checker.ts';
import { intFp } from './float/int-fp.ts';
import { registerEncoding } from './float/register-encoding.ts';
import type { Generator } from './generator.ts';
import { checker } from './parts/checker.ts';
import { stateCode } from './parts/state-code.ts';
import { voter } from './parts/voter.ts';
import { scanDecompressor } from './scan/scan-decompressor.ts';
import { testerTrigger } from './trigger/tester-trigger.ts';

export const GENERATORS: readonly Generator[] = [
  ecc,
  adder,
  floatChecker,
  intFp,
  registerEncoding,
  voter,
  checker,
  stateCode,
  scanDecompressor,
  testerTrigger,
];
