import { numbersIn } from '../analysis/numbers.ts';
import type { Conditions } from '../analysis/sampling.ts';
import type { Netlist } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import type { DesignRequest } from '../verilog/read-design.ts';
import { diskAccess } from './files.ts';
import { readTechnology } from './technology-file.ts';
import { loadWorkloads } from './workloads.ts';

export function loadConditions(
  netlist: Netlist,
  request: DesignRequest,
  seed?: number,
  firstCycles?: number,
): Conditions {
  return { ...loadWeighing(netlist, request), ...loadWorkloads(netlist, request, seed, firstCycles) };
}

/** Numbers bring the `precision` profile, unless another is asked for. */
export function loadWeighing(
  netlist: Netlist,
  request: DesignRequest,
): Pick<Conditions, 'profile' | 'numbers' | 'technology'> {
  const { numbers = [], technology: path, profile = numbers.length > 0 ? 'precision' : undefined } = request.spec;
  if (profile === 'precision' && numbers.length === 0)
    throw new Refusal('the precision profile needs outputs that are numbers, as in --number sum=unsigned');
  const text = path === undefined ? undefined : diskAccess(request.limits).read(path);
  if (path !== undefined && text === undefined) throw new Refusal(`cannot read ${path}: no such file or folder`);
  return {
    profile,
    numbers: profile === 'precision' ? numbersIn(netlist, numbers) : undefined,
    technology: text === undefined ? undefined : readTechnology({ path: path as string, text }),
  };
}
