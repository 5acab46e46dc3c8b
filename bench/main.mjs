// Measures the speed and memory targets. Name parts to run only those.
import os from 'node:os';
import { campaign, campaignGrowth } from './campaign/main.mjs';
import { codes } from './codes.mjs';
import { detection } from './detection.mjs';
import { editStorm } from './edit-storm.mjs';
import { editor } from './editor.mjs';
import { exact } from './exact.mjs';
import { explore } from './explore.mjs';
import { fit } from './fit.mjs';
import { growth } from './growth.mjs';
import { limits } from './limits.mjs';
import { machines } from './machines.mjs';
import { memory } from './memory.mjs';
import { report } from './report.mjs';
import { rtl } from './rtl.mjs';
import { search } from './search.mjs';
import { simulation } from './simulation.mjs';
import { verify } from './verify.mjs';
import { verilator } from './verilator.mjs';
import { workload } from './workload.mjs';

const PARTS = {
  simulation,
  verilator,
  memory,
  limits,
  growth,
  editor,
  editStorm,
  rtl,
  machines,
  search,
  detection,
  explore,
  workload,
  campaign,
  campaignGrowth,
  fit,
  verify,
  exact,
  codes,
  report,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = names.find((name) => !(name in PARTS));
if (unknown) throw new Error(`there is no part '${unknown}'; the parts are ${Object.keys(PARTS).join(', ')}`);

console.log(`${os.cpus()[0].model}, ${os.availableParallelism()} cores, Node ${process.version}`);
for (const name of names) await PARTS[name]();
