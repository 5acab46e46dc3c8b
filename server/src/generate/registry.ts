import { ecc } from './ecc/ecc.ts';
import type { Generator } from './generator.ts';
import { scanDecompressor } from './scan/scan-decompressor.ts';
import { testerTrigger } from './trigger/tester-trigger.ts';

export const GENERATORS: readonly Generator[] = [ecc, scanDecompressor, testerTrigger];
