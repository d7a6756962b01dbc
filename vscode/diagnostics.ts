// Shows what `decotest check` and the runs have found in the source: problems, doubts, and each parameter's fixture.

import * as vscode from 'vscode';
import type { CheckReport, EditorProblem } from '../runner/protocol/editor.js';
import { type Locations, rangeOf } from './locations.js';

const LANGUAGES = ['typescript', 'typescriptreact', 'javascript', 'javascriptreact'];
const SEVERITIES = { error: 'Error', warning: 'Warning', note: 'Information' } as const;

export class Diagnostics {
  private readonly collection = vscode.languages.createDiagnosticCollection('decotest');
  /** TypeScript gives the parameter itself as a second definition, so only Go to Declaration jumps at once. */
  private readonly providers = vscode.Disposable.from(
    vscode.languages.registerDefinitionProvider(LANGUAGES, {
      provideDefinition: (document, at) => this.fixturesAt(document, at),
    }),
    vscode.languages.registerDeclarationProvider(LANGUAGES, {
      provideDeclaration: (document, at) => this.fixturesAt(document, at),
    }),
  );
  private checked: Pick<CheckReport, 'problems' | 'parameters'> = { problems: [], parameters: [] };
  private doubts: readonly EditorProblem[] = [];

  constructor(private readonly locations: Locations) {}

  setChecked(report: Pick<CheckReport, 'problems' | 'parameters'>): void {
    this.checked = report;
    this.show();
  }

  setDoubts(doubts: readonly EditorProblem[]): void {
    this.doubts = doubts;
    this.show();
  }

  dispose(): void {
    this.collection.dispose();
    this.providers.dispose();
  }

  private show(): void {
    // A run and a check may have the same doubt.
    const problems = new Map(
      [...this.checked.problems, ...this.doubts].map((one) => [JSON.stringify([one.location, one.message]), one]),
    );
    this.collection.clear();
    this.collection.set(
      [...problems.values()].flatMap(({ location, message, severity }) => {
        if (!location) return [];
        const diagnostic = new vscode.Diagnostic(
          rangeOf(location),
          message,
          vscode.DiagnosticSeverity[SEVERITIES[severity]],
        );
        diagnostic.source = 'decotest';
        return [[this.locations.uriOf(location.file), [diagnostic]] as [vscode.Uri, vscode.Diagnostic[]]];
      }),
    );
  }

  /** An inherited test may have another fixture in each subclass. */
  private fixturesAt(document: vscode.TextDocument, position: vscode.Position): vscode.Location[] {
    const word = document.getWordRangeAtPosition(position);
    const found = this.checked.parameters.filter(
      ({ name, location }) =>
        word?.contains(rangeOf(location)) &&
        document.getText(word).endsWith(name) &&
        this.locations.uriOf(location.file).fsPath === document.uri.fsPath,
    );
    return found.map(({ fixture }) => this.locations.of(fixture));
  }
}
