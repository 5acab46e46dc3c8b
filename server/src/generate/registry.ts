import { ecc } from './ecc/ecc.ts';
import type { Generator } from './generator.ts';

export const GENERATORS: readonly Generator[] = [ecc];
