import type { SchemeOption } from '../scheme.ts';
import { GROUPINGS } from './groups.ts';

export const DEFAULTS = { derating: 0.001, groupSize: 16, injections: 60_000 } as const;
export const MOST_GROUP_SIZE = 32;
export const MOST_INJECTIONS = 1e7;

export const DERATING: SchemeOption = {
  key: 'derating',
  value: 'fraction',
  help: `least area that lets at most this share of all strikes through (default: ${DEFAULTS.derating})`,
};
export const GROUP_SIZE: SchemeOption = {
  key: 'groupSize',
  value: 'count',
  help: `most nets under one parity, up to ${MOST_GROUP_SIZE} (default: ${DEFAULTS.groupSize})`,
};
export const METHOD: SchemeOption = {
  key: 'method',
  value: GROUPINGS,
  help: 'with disjoint, no sampled strike corrupts two nets of a group (default: whichever needs less area)',
};
export const SLACK: SchemeOption = {
  key: 'slack',
  value: 'number',
  help: 'the quiet time at the end of each cycle, in ps (default: the widest pulse)',
};
export const INJECTIONS: SchemeOption = {
  key: 'injections',
  value: 'count',
  help: `timed strikes to choose by, and as many to measure by (default: ${DEFAULTS.injections})`,
};
