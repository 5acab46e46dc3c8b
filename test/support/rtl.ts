import path from 'node:path';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { harden } from '../../server/src/harden/harden.ts';
import { DEFAULT_LIMITS } from '../../server/src/netlist/limits.ts';
import { locate } from '../../server/src/netlist/source.ts';
import { readDesign } from '../../server/src/verilog/read-design.ts';

/** Reads a design from texts by file name, or from one text. The first file is the one that the user names. */
export async function readRtl(given, spec = {}, limits = {}) {
  const files = typeof given === 'string' ? { 'design.v': given } : given;
  const access = {
    read: (file) => files[path.normalize(file)],
    list: (folder) =>
      Object.keys(files).flatMap((file) => (path.dirname(file) === folder ? [path.basename(file)] : [])),
  };
  const request = {
    spec: { files: [Object.keys(files)[0]], ...spec },
    language: 'verilog',
    limits: { ...DEFAULT_LIMITS, ...limits },
  };
  const reading = await readDesign(request, access);
  const placeOf = ({ file, start }) => Object.values(locate(reading.sources[file], start)).join(':');
  const messages = reading.problems.map(({ code, span, message }) => `${placeOf(span)} ${code}: ${message}`);
  const flipFlops = reading.netlist?.flipFlops.map(({ node }) => reading.netlist.names[node]);
  return { ...reading, reading, request, access, messages, placeOf, flipFlops };
}

/** Hardens such a design as Verilog, so that its text is kept. */
export async function hardenedRtl(given, scheme, values = {}, spec = {}) {
  const read = await readRtl(given, spec);
  return { read, ...(await harden(read.netlist, scheme, { values, language: 'verilog' }, ON_THIS_THREAD, read)) };
}
