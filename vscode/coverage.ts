// Turns Istanbul's counts into VS Code's.

import type { CoverageMapData, FileCoverageData, Range } from 'istanbul-lib-coverage';
import * as vscode from 'vscode';
import type { Locations } from './locations.js';

const counts = new WeakMap<vscode.FileCoverage, FileCoverageData>();

/** Istanbul has no column for the end of a line. */
function rangeOf({ start, end }: Range): vscode.Range {
  return new vscode.Range(start.line - 1, start.column ?? 0, end.line - 1, end.column ?? 2 ** 20);
}

function countOf(hits: readonly number[]): vscode.TestCoverageCount {
  return new vscode.TestCoverageCount(hits.filter(Boolean).length, hits.length);
}

export function fileCoverageOf(map: object, locations: Locations): vscode.FileCoverage[] {
  return Object.entries(map as CoverageMapData).map(([file, data]) => {
    const [statements, branches, functions] = [
      Object.values(data.s),
      Object.values(data.b).flat(),
      Object.values(data.f),
    ];
    const coverage = new vscode.FileCoverage(
      locations.uriOf(file),
      countOf(statements),
      countOf(branches),
      countOf(functions),
    );
    counts.set(coverage, data);
    return coverage;
  });
}

export function detailsOf(coverage: vscode.FileCoverage): vscode.FileCoverageDetail[] {
  const { s, statementMap, f, fnMap, b, branchMap } = counts.get(coverage) as FileCoverageData;
  const statements = Object.entries(statementMap).map(
    ([key, range]) => new vscode.StatementCoverage(s[key] ?? 0, rangeOf(range)),
  );
  for (const [key, { loc, locations }] of Object.entries(branchMap)) {
    const around = statements.findLast(({ location }) => (location as vscode.Range).contains(rangeOf(loc).start));
    // An `else` that is not written has no location.
    for (const [index, range] of locations.entries())
      around?.branches.push(
        new vscode.BranchCoverage(b[key]?.[index] ?? 0, range.start.line ? rangeOf(range) : undefined),
      );
  }
  const functions = Object.entries(fnMap).map(
    ([key, { name, loc }]) => new vscode.DeclarationCoverage(name, f[key] ?? 0, rangeOf(loc)),
  );
  return [...statements, ...functions];
}
