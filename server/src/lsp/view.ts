import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Source } from '../netlist/source.ts';
import { fileKey } from '../project/paths.ts';
import type { Language } from '../verilog/languages.ts';
import type { Session } from './session.ts';

/** An open document, and the design that it shows a part of. */
export interface View {
  readonly document: TextDocument;
  /** Absolute. */
  readonly path: string;
  readonly language: Language;
  readonly session: Session;
}

export type UriOf = (file: string) => string;

/** The index that spans give a file, or -1. */
export function fileOf(sources: readonly Source[], file: string): number {
  return sources.findIndex((source) => fileKey(source.path) === file);
}
