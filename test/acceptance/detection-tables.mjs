// The detecting schemes and the probability bounds on the public circuits. Arguments name the tables to make.
// Needs Python, Debian's ABC and Icarus. It fails if a target is missed.
import { bounds } from './detection/bounds.mjs';
import { greedy, reference, unseen } from './detection/duplication.mjs';
import { crossCycle, scorings } from './detection/implications.mjs';
import { ordering } from './detection/ordering.mjs';
import { parity } from './detection/parity.mjs';
import { processor } from './detection/processor/table.mjs';
import { residue } from './detection/residue.mjs';
import { makeTables } from './tables.mjs';

makeTables({ greedy, reference, unseen, parity, ordering, crossCycle, scorings, processor, residue, bounds });
