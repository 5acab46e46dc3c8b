import { locationBits, unitBits } from '../../prove/blocks/adder/rule.ts';
import { moduleText, vector } from '../module-text.ts';
import { controllerPorts, coreLines, statusNames, unitPort } from './controller.ts';
import type { Core, CoreOptions } from './core.ts';

/** Adds once more after an alarm, with every rail inverted. The result register also holds the first sum. */
export function retryController(options: CoreOptions, core: Core): string {
  const { stem, digits } = options;
  const { alarms } = core;
  const unit = (code: number): string => `${unitBits(alarms.length)}'d${code}`;
  const raised = alarms
    .slice(0, -1)
    .map(({ port, isPerDigit }, at) => `${isPerDigit ? '|' : ''}${port} ? ${unit(at)} : `);
  const perDigit = alarms.filter(({ isPerDigit }) => isPerDigit).map(({ port }) => port);
  const [hasNamed, hasUnnamed] = [perDigit.length > 0, perDigit.length < alarms.length];
  const named = `{1'b0, ${perDigit.join(' | ')}}`;
  const flags = hasNamed && hasUnnamed ? `pass ? marks : ${named}` : hasNamed ? named : 'marks';
  return moduleText({
    name: stem,
    comment: 'The adder with its retry. This is the module to instantiate.',
    ports: [...controllerPorts(digits, core), unitPort(core)],
    body: [
      statusNames(),
      'reg pass;',
      ...coreLines(options, core, (port) => (port.endsWith('parity') ? port : `${port} ^ {${digits}{pass}}`), ['pass']),
      '',
      '// In the second pass, the digits with a rail that failed to invert.',
      `wire ${vector(digits + 1)} marks = ~((z_p ^ sum_p) & (z_m ^ sum_m));`,
      `wire ${vector(locationBits(digits))} lowest;`,
      `${stem}_lowest locate (.flags(${flags}), .index(lowest));`,
      'wire retry = start && !pass && alarm;',
      'assign ready = pass || !alarm;',
      '',
      'always @(posedge clk) begin',
      '\tpass <= !rst && retry;',
      '\tvalid <= !rst && start && ready;',
      '\t// After a second alarm the first sum stays.',
      '\tif (!(pass && alarm)) begin',
      `\t\tz_p <= sum_p ^ {${digits + 1}{pass}};`,
      `\t\tz_m <= sum_m ^ {${digits + 1}{pass}};`,
      '\tend',
      '\tif (!pass) begin',
      '\t\tstatus <= OK;',
      `\t\tunit <= ${raised.join('')}${unit(alarms.length - 1)};`,
      '\tend else if (alarm) status <= |marks ? UNCORRECTABLE : CHECKER_FAULT;',
      '\telse status <= |marks ? CORRECTED : TRANSIENT;',
      hasNamed
        ? `\tif (!pass${hasUnnamed ? ` || unit == ${unit(perDigit.length)}` : ''}) location <= lowest;`
        : '\tlocation <= lowest;',
      'end',
    ],
  });
}
