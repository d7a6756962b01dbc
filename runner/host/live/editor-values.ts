// Turns outcomes and errors into what an editor shows of them.

import type { ErrorData } from '../../../src/errors/error-data.js';
import { ErrorKind } from '../../../src/errors/error-kind.js';
import { renderError } from '../../../src/errors/render.js';
import { isDependency } from '../../../src/source/location.js';
import type { OutcomeData } from '../../events/report.js';
import type { EditorError, EditorOutcome } from '../../protocol/editor.js';
import { doubtText } from '../../reporting/reporters/doubts.js';
import { evidenceOf } from '../../reporting/reporters/evidence.js';
import { printable } from '../../reporting/reporters/text.js';

const FRAME = /^(?:(.*?) \((.*):(\d+):(\d+)\)|(.*):(\d+):(\d+))$/;

function frameOf(text: string): EditorError['frames'] {
  const [, name = '<anonymous>', ...parts] = FRAME.exec(text) ?? [];
  const [file, line, column] = parts.filter(Boolean);
  return file ? [{ name, location: { file, line: Number(line), column: Number(column) } }] : [];
}

/** The two values are cut off where they are long, but their diff always has the difference. */
function sidesOf({ diff, expected, actual }: ErrorData): Pick<EditorError, 'expected' | 'actual'> {
  if (!diff?.startsWith('- expected')) return { expected, actual };
  const lines = diff.split('\n').slice(2);
  const side = (sign: string): string =>
    lines
      .flatMap((line) => (line[0] === sign || line[0] === ' ' ? line.slice(2) : /^(…|@@)/.test(line) ? line : []))
      .join('\n');
  return { expected: side('-'), actual: side('+') };
}

/** @param home The file that declares the test. */
export function editorError(error: ErrorData, home?: string): EditorError {
  const frames = error.frames.flatMap(frameOf);
  const places = frames.map(({ location }) => location).filter(({ file }) => !isDependency(file));
  // decotest calls a fixture itself, so the outermost frame is the fixture's.
  const isOfFixture = error.kind === ErrorKind.Setup || error.kind === ErrorKind.Teardown;
  const location = (isOfFixture ? places.at(-1) : places.find(({ file }) => file === home)) ?? error.location;
  // An editor shows only the first line beside the code.
  const text = `${isOfFixture && error.fixture ? `fixture \`${error.fixture}\`: ` : ''}${renderError(error)}`;
  return { text: printable(text), location, frames, ...sidesOf(error) };
}

export function editorOutcome(test: OutcomeData): EditorOutcome {
  const { id, status, durationMs, errors, output, doubts = [], flaky, attempts, location, differingSnapshots } = test;
  const notes = [
    ...(flaky ? [`flaky: it passed on attempt ${attempts}`] : []),
    ...doubts.map((doubt) => `doubt ${doubtText(doubt)}`),
    ...evidenceOf(test),
  ];
  return {
    id,
    status,
    durationMs,
    errors: errors.map((error) => editorError(error, location?.file)),
    output: printable(output + notes.map((note) => `${note}\n`).join('')),
    hasDifferingSnapshot: differingSnapshots !== undefined,
  };
}
