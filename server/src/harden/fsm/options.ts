import type { OptionValues, SchemeOption } from '../scheme.ts';
import type { AlarmStyle } from './alarm.ts';

export const REGISTER: SchemeOption = {
  key: 'register',
  value: 'name',
  help: 'only these registers, as NAME or MODULE.NAME with commas between (default: every state machine)',
};
export const SAFE_STATE: SchemeOption = {
  key: 'safeState',
  value: 'name',
  help: 'the state to recover to (default: the reset state)',
};
export const STICKY: SchemeOption = { key: 'sticky', value: 'flag', help: 'the alarm stays up until reset' };
export const REGISTERED: SchemeOption = {
  key: 'registered',
  value: 'flag',
  help: 'the alarm comes from a flip-flop, one cycle later',
};
export const TWO_RAIL: SchemeOption = {
  key: 'twoRail',
  value: 'flag',
  help: 'the alarm is a pair whose bits are equal on an error',
};
export const RECOVER: SchemeOption = { key: 'recover', value: 'flag', help: 'an error also leads to the reset state' };

export function alarmStyleOf(values: OptionValues): AlarmStyle {
  const [isSticky, isRegistered, isTwoRail] = [STICKY, REGISTERED, TWO_RAIL].map(({ key }) => values[key] === true);
  return { isSticky, isRegistered, isTwoRail };
}
