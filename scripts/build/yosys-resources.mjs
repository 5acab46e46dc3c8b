// Of Yosys's shared files, only its own generic ones are needed. The FPGA vendors' cell libraries are not shipped.
import fs from 'node:fs';
import { fromDist } from './paths.mjs';

const BLOCK = 512;
const GENERIC = /^(\w+\.v|choices(\/.*)?)$/;

export function trimYosysResources() {
  const file = fromDist('yosys', 'yosys-resources.0.tar');
  const tar = fs.readFileSync(file);
  const kept = [];
  for (let at = 0; tar[at];) {
    const field = (start, length) => tar.toString('latin1', at + start, at + start + length).split('\0')[0];
    const end = at + BLOCK + Math.ceil(parseInt(field(124, 12), 8) / BLOCK) * BLOCK;
    if (GENERIC.test(field(0, 100))) kept.push(tar.subarray(at, end));
    at = end;
  }
  if (kept.length === 0) throw new Error("Yosys's resources have changed: no generic file was found");
  fs.writeFileSync(file, Buffer.concat([...kept, Buffer.alloc(2 * BLOCK)]));
}
