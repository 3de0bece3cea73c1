import type { Instruction } from '@drybpf/isa';
import type { Diagnostic, DiagnosticPage } from './api/diagnostic.js';
import type { TracedPath } from './api/path.js';
import type { BasicBlock, Profile } from './api/profile.js';
import type { ExplainOptions, Report, VerifierReport } from './api/report.js';

export type * from './api/diagnostic.js';
export type * from './api/path.js';
export type * from './api/profile.js';
export type * from './api/report.js';

export declare function diagnose(report: Report, options: ExplainOptions): Diagnostic | undefined;
export declare function tracePath(report: VerifierReport, options: ExplainOptions): TracedPath;
export declare function profileProgram(report: VerifierReport, options: ExplainOptions): Profile;
export declare function basicBlocks(instructions: readonly Instruction[]): BasicBlock[];
export declare function renderDiagnostic(diagnostic: Diagnostic): string;
export declare function diagnosticPage(code: string): DiagnosticPage | undefined;
export declare const DIAGNOSTIC_CODES: readonly string[];
