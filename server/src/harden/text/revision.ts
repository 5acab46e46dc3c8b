import path from 'node:path';
import type { Source, Span } from '../../netlist/source.ts';
import { constantsOf } from '../../verilog/code/constants.ts';
import { readCode } from '../../verilog/code/module-code.ts';
import type { FileAccess } from '../../verilog/design-spec.ts';
import { MappedText } from '../../verilog/preprocess/mapped-text.ts';
import { type DesignReading, readDesign } from '../../verilog/read-design.ts';
import { gather, type Gathered } from '../../verilog/rtl/gather.ts';
import type { ModuleInUnit } from '../../verilog/rtl/outline.ts';
import { SourceSet } from '../../verilog/source-set.ts';
import type { ReadDesign } from '../rtl/emit-rtl.ts';
import { ModuleEditor } from './editor.ts';

export interface ChangedFile {
  readonly path: string;
  readonly before: string;
  readonly after: string;
}

/** One round of edits, all to the same state of the text. */
export interface Round {
  readonly sources: readonly Source[];
  readonly modules: Gathered['modules'];
  readonly editorOf: (module: string) => Promise<ModuleEditor>;
  /** Line ends in `text` become those of the file. */
  readonly change: (span: Span, text: string) => void;
  /** The edit changes or copies text that an `ifdef` has chosen. */
  readonly markConditional: (span: Span) => void;
}

/** The user's files with our edits so far. Each round parses what the one before has left. */
export class Revision {
  /** The files in which the edit is only for the branches of `ifdef` that were read. */
  readonly conditional = new Set<string>();
  private readonly changed = new Map<string, ChangedFile>();
  private readonly access: FileAccess;

  constructor(
    private readonly original: ReadDesign,
    private readonly top: string,
  ) {
    // The disk may change meanwhile, and the edit is for the text that was read.
    const read = new Map(original.reading.sources.map((source) => [path.resolve(source.path), source.text]));
    this.access = {
      ...original.access,
      read: (file) =>
        this.changed.get(path.resolve(file))?.after ?? read.get(path.resolve(file)) ?? original.access.read(file),
    };
  }

  get files(): ChangedFile[] {
    return [...this.changed.values()];
  }

  async edit<Result>(make: (round: Round) => Result | Promise<Result>): Promise<Result> {
    const { spec, limits } = this.original.request;
    const set = new SourceSet({ ...spec, top: this.top }, this.access, limits);
    for (const file of spec.files) set.expand(set.require(file));
    const { modules } = await gather(set);
    const edits: (Span & { text: string })[] = [];
    const editors = new Map<string, ModuleEditor>();
    const round: Round = {
      sources: set.sources,
      modules,
      change: (span, text) => edits.push({ ...span, text }),
      markConditional: ({ file }) => this.conditional.add(set.sources[file].path),
      async editorOf(name) {
        if (!editors.has(name)) {
          const code = await readCode(modules.get(name) as ModuleInUnit);
          editors.set(name, new ModuleEditor(code, await constantsOf(code, modules), round));
        }
        return editors.get(name) as ModuleEditor;
      },
    };
    const result = await make(round);
    for (const editor of editors.values()) editor.finish();
    for (const file of new Set(edits.map((edit) => edit.file))) {
      const source = set.sources[file];
      const lineEnd = /\r\n?|\n/.exec(source.text)?.[0] ?? '\n';
      const own = edits.flatMap((edit) =>
        edit.file === file ? [{ ...edit, text: edit.text.replace(/\r\n?|\n/g, lineEnd) }] : [],
      );
      const key = path.resolve(source.path);
      const before = this.changed.get(key)?.before ?? source.text;
      this.changed.set(key, { path: source.path, before, after: MappedText.of(source.text, 0).edited(own).text });
    }
    return result;
  }

  readBack(): Promise<DesignReading> {
    const { request } = this.original;
    const limits = { ...request.limits, maxGates: Infinity };
    return readDesign({ ...request, limits, spec: { ...request.spec, top: this.top, isRtl: true } }, this.access);
  }
}
