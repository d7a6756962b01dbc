import { resolve } from 'node:path';
import * as vscode from 'vscode';
import type { Location } from '../src/source/location.js';

/** decotest counts lines and columns from 1, and VS Code from 0. */
export function rangeOf({ line, column }: Location): vscode.Range {
  const start = new vscode.Position(Math.max(0, line - 1), Math.max(0, column - 1));
  return new vscode.Range(start, start);
}

/** Turns the paths that decotest reports, which start at its root, into the editor's. */
export class Locations {
  /** decotest's root, through the links by which the editor has opened it. */
  root = '';

  uriOf(file: string): vscode.Uri {
    return vscode.Uri.file(resolve(this.root, file));
  }

  of(location: Location): vscode.Location {
    return new vscode.Location(this.uriOf(location.file), rangeOf(location));
  }
}
