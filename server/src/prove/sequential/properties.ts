import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { allOf, anyOf, isOneOf } from '../../engines/aig/words.ts';
import { bitNames, type Control, type Port } from '../../netlist/netlist.ts';
import type { Frame, Product } from './frame.ts';
import { DESIGN, ORIGINAL, type Pairing, type ProtectedRegister, type Protection } from './protection.ts';
import type { Property } from './safety.ts';

/** Without a fault, each output is the original's, and an alarm rises only where the original had one that does. */
export function faultFreeProperties(protection: Pairing): Property[] {
  const { original, design, alarm } = protection;
  const outputs = original.ports
    .filter(({ direction, name }) => direction === 'output' && name !== alarm?.port)
    .flatMap((port) => {
      const { nodes } = design.ports.find(({ name }) => name === port.name) as Port;
      return bitNames(port).map((name, at): Property => ({
        failure: `the output '${name}' differs from the original`,
        violated: (frame) => frame.aig.xor(frame.at(ORIGINAL, port.nodes[at]), frame.at(DESIGN, nodes[at])),
      }));
    });
  const quiet: Property = {
    failure: `'${alarm?.port}' is wrong without a fault`,
    violated: (frame) => frame.aig.xor(isRaised(protection, frame, ORIGINAL), isRaised(protection, frame, DESIGN)),
  };
  return alarm ? [quiet, ...outputs] : outputs;
}

export function isRaised({ alarm }: Pairing, frame: Frame, side: number): number {
  const port = frame.product.sides[side].ports.find(({ name }) => name === alarm?.port);
  const [first = FALSE, second = TRUE] = port?.nodes.map((node) => frame.at(side, node)) ?? [];
  return frame.aig.xor(first, second) ^ 1;
}

export function upsetProperties(protection: Protection, register: ProtectedRegister, product: Product): Property[] {
  const { design, alarm } = protection;
  const { name, claim, resets } = register;
  const latchesOf = (nodes: readonly number[]): number[] =>
    nodes.map((node) => product.latchOf(DESIGN, node) as number);
  const state = latchesOf(register.state);
  const isRunning = (frame: Frame): number =>
    allOf(
      frame.aig,
      resets.map(({ input, level }: Control) => frame.at(DESIGN, input) ^ level),
    );
  const goesTo = (frame: Frame, target: string): number =>
    isOneOf(
      frame.aig,
      state.map((latch) => frame.next(latch)),
      [target],
    );

  if (claim.type === 'recovers') {
    const stray = (frame: Frame): { faulty: Frame; isCase: number } => {
      const code = state.map(() => frame.aig.input());
      const faulty = frame.with(new Map(state.map((latch, at) => [latch, code[at]])));
      return { faulty, isCase: frame.aig.and(isRunning(faulty), isOneOf(frame.aig, code, claim.used) ^ 1) };
    };
    const violated = (frame: Frame): number => {
      const { faulty, isCase } = stray(frame);
      return frame.aig.and(isCase, goesTo(faulty, claim.target) ^ 1);
    };
    return [
      {
        failure: `an unused code of '${name}' does not lead to the safe state`,
        violated,
        premise: (frame) => stray(frame).isCase,
      },
    ];
  }

  const everyLatch = latchesOf(design.flipFlops.map(({ node }) => node));
  return [...state, ...latchesOf(register.checks)].flatMap((site): Property[] => {
    const about = (failure: string, isBroken: (faulty: Frame, good: Frame) => number): Property => ({
      failure: `an upset of '${product.nameOf(site)}' ${failure}`,
      violated: (good) => isBroken(good.with(new Map([[site, good.state(site) ^ 1]])), good),
      premise: site === state[0] ? isRunning : undefined,
    });
    if (claim.type === 'corrects') {
      const isWrong = (faulty: Frame, good: Frame): number => {
        const { aig } = good;
        const outputs = design.outputs.map((node) => aig.xor(faulty.at(DESIGN, node), good.at(DESIGN, node)));
        const next = everyLatch.map((latch) => {
          const isHeld = claim.mayPause && latch === site ? isPaused(faulty, good) : FALSE;
          return aig.and(aig.xor(faulty.next(latch), good.next(latch)), isHeld ^ 1);
        });
        return anyOf(aig, [...outputs, ...next]);
      };
      const isPaused = (faulty: Frame, good: Frame): number => good.aig.xor(faulty.next(site), faulty.state(site)) ^ 1;
      return [about('is not corrected', isWrong)];
    }
    const { latency = 0, isSticky = false } = alarm ?? {};
    const run = (faulty: Frame, cycles: number): { frames: Frame[]; runs: number } => {
      const frames = [faulty];
      while (frames.length <= cycles) frames.push(frames[frames.length - 1].following());
      return { frames, runs: allOf(faulty.aig, frames.map(isRunning)) };
    };
    const raised = (frames: readonly Frame[]): number[] => frames.map((frame) => isRaised(protection, frame, DESIGN));
    const isSilent = (faulty: Frame): number => {
      const { frames, runs } = run(faulty, latency);
      return faulty.aig.and(runs, anyOf(faulty.aig, raised(frames)) ^ 1);
    };
    const drops = (faulty: Frame): number => {
      const { frames, runs } = run(faulty, latency + 1);
      return faulty.aig.and(runs, raised(frames.slice(-1))[0] ^ 1);
    };
    const { recovery } = claim;
    const staysWrong = (faulty: Frame, { target, trigger }: NonNullable<typeof recovery>): number => {
      const isBack = faulty.aig.and(goesTo(faulty, target), faulty.following().at(DESIGN, trigger) ^ 1);
      return faulty.aig.and(isRunning(faulty), isBack ^ 1);
    };
    return [
      about('raises no alarm', isSilent),
      ...(isSticky ? [about('raises an alarm that does not last', drops)] : []),
      ...(recovery ? [about('does not lead to the safe state', (faulty) => staysWrong(faulty, recovery))] : []),
    ];
  });
}
