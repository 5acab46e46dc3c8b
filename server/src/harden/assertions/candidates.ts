import type { Evidence } from '../../analysis/rules/evidence.ts';
import { earlier, isEarlier, type Rule, started } from '../../analysis/rules/rule.ts';
import { Dice, scramble } from '../../engines/random.ts';
import { isGate } from '../../netlist/kind.ts';
import { endpointsOf, kindOf } from '../../netlist/netlist.ts';
import { watchedEndpoints } from '../detect/options.ts';
import type { RuleJob } from '../rules/choose-rules.ts';
import type { RuleSource } from '../rules/cover.ts';
import type { Cube } from '../rules/cubes.ts';
import { cheapCause, controlAssignment, type Values } from './extract.ts';
import type { Shrinker } from './shrink.ts';

/** Each stage looks at this many open escapes, or at this share of the sample if that is more. */
const LEAST_PER_STAGE = 64;
const SHARE_PER_STAGE = 1 / 100;
/** Of the endpoints that an escape reaches, this many are tried. */
const ENDPOINTS_TRIED = 3;
const LONGEST_CUBE = 64;
/** What a literal costs beside the bits of surprise in its holding. */
const LITERAL_COST = 1;

/** Cubes that force the value of a net on a vector. */
type Extract = (valueOf: Values, net: number) => Cube[];

/** The assertions as published: the control assignments of the wrong endpoints. */
export function publishedAssertions(evidence: Evidence, job: RuleJob, thresh: number): RuleSource {
  const extract: Extract = (valueOf, net) => controlAssignment(job.netlist, valueOf, net, thresh);
  return { ...fromEscapes(evidence, job, extract), confirm: (rule) => rule };
}

/** Ours: the cube that is likeliest to hold again in the workload, made prime once it is chosen. */
export function likelyAssertions(evidence: Evidence, job: RuleJob, shrinker: Shrinker): RuleSource {
  const { netlist } = job;
  const costs = new Map<number, number>();
  const costOf = (literal: number): number => {
    if (!costs.has(literal)) costs.set(literal, LITERAL_COST - Math.log2(evidence.chanceOf(literal)));
    return costs.get(literal) as number;
  };
  const nextOf = new Map(netlist.flipFlops.map(({ node, next }) => [node, next]));
  return {
    ...fromEscapes(evidence, job, (valueOf, net) => [cheapCause(netlist, valueOf, net, costOf)]),
    confirm(rule) {
      if (rule.length === 1 || rule[0] === started(netlist)) return rule;
      const broken = rule[rule.length - 1];
      const shift = isEarlier(netlist, rule[0]) ? earlier(netlist, 0) : 0;
      const cube = rule.slice(0, -1).map((literal) => literal - shift);
      const atPin = shift > 0 ? 2 * (nextOf.get(broken >> 1) as number) + (broken & 1) : broken;
      const prime = shrinker.shrink(
        cube.sort((a, b) => costOf(b) - costOf(a)),
        atPin,
      );
      return shift > 0 ? stored(job, prime, broken) : [...prime, broken];
    },
  };
}

function stored({ netlist }: RuleJob, cube: Cube, broken: number): Rule {
  return [...(cube.length > 0 ? cube.map((literal) => earlier(netlist, literal)) : [started(netlist)]), broken];
}

/** An effect is an output or a D pin, or a flip-flop one cycle after its cause. That also catches its own upsets. */
function fromEscapes(evidence: Evidence, job: RuleJob, extract: Extract): Omit<RuleSource, 'confirm'> {
  const { netlist, reach, values, context } = job;
  const ends = endpointsOf(netlist);
  const watched = watchedEndpoints(netlist, values);
  const [taps, timed] = [new Set(reach.nets), new Set(reach.acrossCycles)];
  const nextOf = new Map(netlist.flipFlops.map(({ node, next }) => [node, next]));
  const dice = new Dice(scramble(context.seed + 3));
  const readable = (cubes: readonly Cube[], nets: ReadonlySet<number>): Cube[] =>
    cubes.filter((cube) => cube.length <= LONGEST_CUBE && cube.every((literal) => nets.has(literal >> 1)));

  const rulesFor = (escape: number): Rule[] => {
    const site = evidence.sites[escape];
    const next = nextOf.get(site);
    if (next !== undefined) {
      if (!timed.has(site)) return [];
      const before: Values = (net) => evidence.goodValue(net, escape, true);
      return readable(extract(before, next), timed).map((cube) => stored(job, cube, 2 * site + before(next)));
    }
    const valueOf: Values = (net) => evidence.goodValue(net, escape);
    const wrong = dice.shuffle(
      watched.filter((at) => isGate(kindOf(netlist, ends[at])) && evidence.isWrong(ends[at], escape)),
    );
    return wrong.slice(0, ENDPOINTS_TRIED).flatMap((at) => {
      const [net, register] = [ends[at], netlist.flipFlops[at - netlist.outputs.length]?.node];
      const canStore = timed.has(register) && evidence.isLate(escape);
      const cubes = taps.has(net) || canStore ? extract(valueOf, net) : [];
      return [
        ...(taps.has(net) ? readable(cubes, taps).map((cube) => [...cube, 2 * net + valueOf(net)]) : []),
        ...(canStore ? readable(cubes, timed).map((cube) => stored(job, cube, 2 * register + valueOf(net))) : []),
      ];
    });
  };
  let next = 0;
  return {
    propose() {
      const rules: Rule[] = [];
      const share = Math.max(LEAST_PER_STAGE, SHARE_PER_STAGE * evidence.count);
      for (let looked = 0; next < evidence.count && (looked < share || rules.length === 0); next++) {
        if (!evidence.isOpen(next)) continue;
        const found = rulesFor(next);
        rules.push(...found);
        looked += Number(found.length > 0);
      }
      return rules;
    },
  };
}
