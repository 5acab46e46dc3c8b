import type { Method } from './method.ts';
import { staticMethod } from './static.ts';

/** The first is the default. */
export const METHODS: readonly Method[] = [staticMethod];
