// Each parser, with the files that are damaged for it and the design in which they are read.
import fs from 'node:fs';
import path from 'node:path';
import { fromRoot } from '../../../scripts/build/paths.mjs';

const ours = (name) => fromRoot('test/cases/fuzz', name);
const casesIn = (folders, ending) =>
  folders.flatMap((folder) =>
    fs
      .readdirSync(fromRoot('test/cases', folder))
      .filter((name) => ending.test(name))
      .sort()
      .map((name) => fromRoot('test/cases', folder, name)),
  );

/** These lie beside each damaged file. */
export const COMPANIONS = [...casesIn(['fuzz'], /./), ...casesIn(['machines'], /\.vh$/)];

const alone = (file) => ({ files: [file] });
const workload = (file) => ({ files: ['counter.v'], workload: file });
const VERILOG =
  "module endmodule input output inout wire reg assign always posedge and not bufif1 parameter supply0 1'bx 4'hF [3:0] {2{a}} (*keep*)";
const RTL = `${VERILOG} begin end if else case endcase default for while repeat forever generate function endfunction signed initial logic typedef enum unique $clog2 $bits`;
const JSON_WORDS = 'true null [] {} "" "version" "__proto__" "." "none" [[]] "\\u0000"';

/** `spec` makes a design of the file; `read` names another way to read it. A `slow` one goes through Yosys. */
export const TARGETS = {
  bench: {
    files: [...casesIn(['netlist', 'bad'], /\.bench$/), ours('tables.bench')],
    spec: alone,
    words: 'INPUT OUTPUT DFF DFFRSE LUT 0xF MUX NOT XNOR vdd gnd',
  },
  blif: {
    files: [ours('nested.blif')],
    spec: alone,
    words: '.model .inputs .outputs .names .latch .subckt .gate .end .exdc .blackbox .conn .search fe ah as',
  },
  pla: { files: [ours('decoder.pla')], spec: alone, words: '.i .o .p .ilb .ob .type .phase .mv .e fr fdr r' },
  liberty: {
    files: [ours('cells.lib')],
    spec: (file) => ({ files: ['mapped.v'], liberty: [file] }),
    words: 'cell pin bus ff latch function preset three_state area inout',
    slow: true,
  },
  vcd: {
    files: [ours('counter.vcd')],
    spec: workload,
    words: '$var $scope $upscope $end $enddefinitions $dumpoff $dumpall $comment [0:1] [7] bz #1 r1',
  },
  table: {
    files: [ours('named.csv'), ours('bits.txt')],
    spec: workload,
    words: "step[0] step[9] clk y time 0xFF 8'd3 x z",
  },
  probabilities: {
    files: [ours('chances.txt'), ours('chances.json')],
    spec: workload,
    words: `step[0] clk y % ${JSON_WORDS}`,
  },
  fileList: {
    files: [ours('design.f')],
    spec: alone,
    words: '-f -F -v -y -G -I -D --top design.f ${NOT_SET} $( +define+ +incdir+',
  },
  preprocessor: {
    files: [ours('macros.v')],
    spec: alone,
    words:
      '`define `undef `ifdef `ifndef `else `elsif `endif `include `GATE `NAME `WIDTH `undefineall `__LINE__ "macros.v" `` `"',
    slow: true,
  },
  structural: { files: [...casesIn(['netlist', 'bad'], /\.v$/), ours('counter.v')], read: 'gates', words: VERILOG },
  rtl: {
    files: [
      ...casesIn(['fsm', 'machines', 'registers', 'rtl', 'exact', 'netlist'], /\.s?v$/),
      ...Array(8).fill(ours('loops.v')),
    ],
    spec: alone,
    words: RTL,
    slow: true,
  },
  assertions: {
    files: [ours('checks.sv')],
    spec: (file) => ({ files: [file], checks: 'formal' }),
    words:
      'assert assume property endproperty sequence bind ##1 ##[0:$] [*3] [=2] |-> |=> and or not until intersect within s_eventually $past $fell iff',
    slow: true,
  },
  project: {
    files: [ours('project.json')],
    spec: alone,
    words: `${JSON_WORDS} "parameters" "liberty" "profile" "blackboxes"`,
  },
  technology: {
    files: [ours('technology.json')],
    spec: (file) => ({ files: ['counter.v'], technology: file, profile: 'physical' }),
    words: JSON_WORDS,
  },
  baseline: { files: casesIn(['stored'], /^baseline/), read: 'baseline', words: JSON_WORDS },
  shard: { files: casesIn(['stored'], /^shard/), read: 'shard', words: JSON_WORDS },
};

/** A file of a target, under the name that it has beside its companions. */
export function seedFile(target, upTo) {
  const { files } = TARGETS[target];
  const file = files[upTo(files.length)];
  return { name: path.basename(file), text: fs.readFileSync(file, 'utf8') };
}
