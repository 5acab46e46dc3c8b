import { cgpMethod } from './cgp/cgp.ts';
import { dynamicMethod } from './dynamic/dynamic.ts';
import { lutMethod } from './lut/lut.ts';
import type { Method } from './method.ts';
import { repairMethod } from './repair/repair.ts';
import { searchMethod } from './search/search.ts';
import { staticMethod } from './static.ts';

/** The first is the default. */
export const METHODS: readonly Method[] = [
  searchMethod,
  staticMethod,
  dynamicMethod,
  lutMethod,
  cgpMethod,
  repairMethod,
];
