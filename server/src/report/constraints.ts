import { commentLine } from '../formats/written.ts';
import { VERSION } from '../netlist/version.ts';
import type { KeptModule, KeptSignal } from '../verilog/kept-parts.ts';

// The keep rules as a synthesis tool's own commands. Objects are found by their module, wherever it is instantiated.

export const CONSTRAINTS_START = "# Redoubt's don't-touch constraints";

interface Vendor {
  readonly title: string;
  /** How the tool takes the file. */
  readonly use: string;
  readonly isTried?: boolean;
  readonly lines: (module: KeptModule) => string[];
}

/**
 * `?` stands for a character that Tcl, a filter or a pattern would act on. What is left is plain text between braces.
 * Tools respell such characters, each in its own way.
 */
const pattern = (name: string): string => name.replace(/^-|[^\w$.-]/g, '?');

/** In a generate block, a name has a prefix whose index and separator depend on the tool. */
const scoped = ({ name, labels }: KeptSignal): string => [...labels, name].map(pattern).join('*');

/** A register is one cell for each bit, which these tools call `q_reg[3]`. */
const cells = (register: KeptSignal): string => `${scoped(register)}_reg*`;

/** A scalar, and the bits of a bus. */
const bits = (name: string): string[] => [name, `${name}[*]`];

const yosys: Vendor = {
  title: 'Yosys',
  use: 'After "hierarchy -top" and before "synth", run "script FILE".',
  isTried: true,
  lines({ name, isSealed, registers, encoded, nets }) {
    // An instance with parameters gets a module of its own, which keeps the old name in an attribute.
    const spelt = pattern(name).replace(/^\$/, '?');
    const modules = [spelt, `A:hdlname=${spelt}`, `A:hdlname=?${spelt}`];
    const wires = (signal: KeptSignal): string => `@kept w:${scoped(signal).replace(/^\$/, '?')} %i`;
    return [
      `select -set kept ${modules.join(' ')}`,
      ...(isSealed ? ['setattr -mod -set keep_hierarchy 1 @kept'] : []),
      ...(registers.length > 0 ? ['proc -noopt @kept'] : []),
      ...registers.map((register) => `setattr -set keep 1 ${wires(register)} %ci1:+[Q]`),
      ...encoded.map((register) => `setattr -set fsm_encoding "none" ${wires(register)}`),
      ...nets.map((net) => `setattr -set keep 1 ${wires(net)}`),
    ];
  },
};

const vivado: Vendor = {
  title: 'Vivado',
  use: 'Before "synth_design", run "read_xdc -unmanaged FILE".',
  lines({ name, isSealed, registers, encoded, nets }) {
    const filter = `{REF_NAME =~ "${pattern(name)}" || ORIG_REF_NAME =~ "${pattern(name)}"}`;
    const inside = (getter: string, wanted: string): string =>
      `[${getter} -quiet [list "\${at}${wanted.replace(/[$[\]]/g, '\\$&')}"]]`;
    const body = [
      ...registers.map((register) => `set_property DONT_TOUCH true ${inside('get_cells', cells(register))}`),
      ...encoded.map((register) => `set_property FSM_ENCODING none ${inside('get_cells', cells(register))}`),
      ...nets
        .flatMap((net) => bits(scoped(net)))
        .map((net) => `set_property -quiet DONT_TOUCH true ${inside('get_nets', net)}`),
    ];
    return [
      `set instances [get_cells -quiet -hierarchical -filter ${filter}]`,
      ...(isSealed ? ['if {[llength $instances]} {set_property DONT_TOUCH true $instances}'] : []),
      // A module with no instance is the top.
      ...(body.length > 0
        ? [
            'foreach instance [expr {[llength $instances] ? $instances : [list {}]}] {',
            '  set at [expr {$instance eq "" ? "" : "$instance/"}]',
            ...body.map((line) => `  ${line}`),
            '}',
          ]
        : []),
    ];
  },
};

const quartus: Vendor = {
  title: 'Quartus',
  use: 'With the project open, run "source FILE".',
  lines({ name, outputs, registers, nets }) {
    const assign = (setting: string, targets: readonly string[]): string[] =>
      targets
        .flatMap(bits)
        .map((to) => `set_instance_assignment -name ${setting} ON -to {${to}} -entity {${pattern(name)}}`);
    // It has no setting for a boundary, so the outputs are kept instead.
    return [
      ...assign('PRESERVE_REGISTER', registers.map(scoped)),
      ...assign('DONT_MERGE_REGISTER', registers.map(scoped)),
      ...assign('IMPLEMENT_AS_OUTPUT_OF_LOGIC_CELL', [...outputs.map(pattern), ...nets.map(scoped)]),
    ];
  },
};

const synplify: Vendor = {
  title: 'Synplify',
  use: 'Add it to the project as an .fdc file. It expects the library "work".',
  lines({ name, isSealed, registers, encoded, nets }) {
    const view = `v:work.${pattern(name).replaceAll('.', '?')}`;
    const define = (type: string, signals: readonly KeptSignal[], setting: string): string[] =>
      signals
        .flatMap((signal) => bits(scoped(signal).replaceAll('.', '?')))
        .map((object) => `define_attribute {${view}|${type}:${object}} ${setting}`);
    return [
      ...(isSealed ? [`define_attribute {${view}} syn_hier hard`] : []),
      ...define('i', registers, 'syn_preserve 1'),
      ...define('i', encoded, 'syn_state_machine 0'),
      ...define('n', nets, 'syn_keep 1'),
    ];
  },
};

// In the next two, a module with parameters has their values after its name. Logic that is not mapped yet cannot be
// frozen, so it is held apart by its boundary.

const designCompiler: Vendor = {
  title: 'Design Compiler',
  use: 'After "elaborate" and before "compile", run "source FILE". Lift the rules on nets before layout.',
  lines({ name, isSealed, registers, nets }) {
    const body = [
      ...(isSealed ? ['set_ungroup $design false', 'set_boundary_optimization $design false'] : []),
      ...(registers.length + nets.length > 0 ? ['current_design $design'] : []),
      ...registers.flatMap((register) => [
        `set_register_merging [get_cells -quiet {${cells(register)}}] false`,
        `set_size_only -all_instances [get_cells -quiet {${cells(register)}}] true`,
      ]),
      ...nets.map((net) => `set_dont_touch [get_nets -quiet {${bits(scoped(net)).join(' ')}}] true`),
    ];
    return [
      'set before [current_design]',
      `foreach_in_collection design [get_designs -quiet -filter {hdl_template =~ "${pattern(name)}"} *] {`,
      ...body.map((line) => `  ${line}`),
      '}',
      'current_design $before',
    ];
  },
};

const genus: Vendor = {
  title: 'Genus',
  use: 'After "elaborate" and before "syn_generic", run "source FILE". Lift the rules on nets before layout.',
  lines({ name, isSealed, registers, nets }) {
    const named = (kind: string, wanted: string): string => `[get_db $scope .${kind} -if {.base_name == "${wanted}"}]`;
    const perInstance = [
      ...registers.map((register) => `set_db ${named('local_insts', cells(register))} .optimize_merge_seq false`),
      ...nets.flatMap((net) => bits(scoped(net))).map((net) => `set_db ${named('local_hnets', net)} .preserve true`),
    ];
    const modules = (kind: string): string => `[get_db ${kind} -if {.hdl_user_name == "${pattern(name)}"}]`;
    return [
      ...(isSealed ? ['ungroup_ok', 'boundary_opto'].map((rule) => `set_db ${modules('modules')} .${rule} false`) : []),
      ...(perInstance.length > 0
        ? [
            `foreach scope [concat ${modules('designs')} [get_db ${modules('modules')} .hinsts]] {`,
            ...perInstance.map((line) => `  ${line}`),
            '}',
          ]
        : []),
    ];
  },
};

export const VENDORS = { yosys, vivado, quartus, synplify, 'design-compiler': designCompiler, genus } as const;
export type VendorName = keyof typeof VENDORS;

/** We know of no file in which these take such rules. */
export const ATTRIBUTES_ONLY = ['gowin', 'efinity'] as const;

export function constraintsText(vendor: VendorName, top: string, modules: readonly KeptModule[]): string {
  const { title, use, isTried, lines } = VENDORS[vendor];
  const comment = (text: string): string => commentLine('#', text);
  return [
    `${CONSTRAINTS_START} for ${pattern(top)}, from version ${VERSION}.`,
    comment(isTried ? `For ${title}.` : `NOT TRIED on ${title}: check that each line finds its objects.`),
    comment(use),
    comment('Then run "redoubt verify" on the netlist that synthesis leaves.'),
    ...modules.flatMap((module) => ['', comment(pattern(module.name)), ...lines(module)]),
    '',
  ].join('\n');
}
