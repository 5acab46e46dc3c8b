import type { SchemeOption } from '../scheme.ts';

export const GROUPS: SchemeOption = {
  key: 'groups',
  value: 'count',
  help: 'how many groups the outputs form, and the flip-flops (default: 1, or the best for the goal)',
};
export const CODE: SchemeOption = {
  key: 'code',
  value: ['parity', 'berger'],
  help: 'a parity bit for each group, or the number of its ones, which shows all errors that go one way (default: parity)',
};
