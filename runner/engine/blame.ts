// Decides which test to blame when a callback fails. A listener runs in the async context of whoever started its
// emitter, so the context alone would blame the wrong test. The source location of the failing code corrects that.

import type { Owner } from '../../src/context/owner.js';
import { absolutePath, type Location } from '../../src/source/location.js';
import { spanAt } from '../../src/source/nodes.js';
import type { Origin } from '../../src/source/origin.js';
import { sourceFile } from '../../src/source/syntax.js';
import type { CaseSpec } from '../../src/suites/tree.js';

/** A test that has started, and so can be blamed for a failure. */
export interface Candidate {
  readonly spec: CaseSpec;
  /** The current attempt's owner while the test runs, and the test's own owner afterwards. */
  readonly currentOwner: Owner;
  /** Whether the test uses `resource`, which is a shared fixture instance or a suite. */
  uses(resource: object): boolean;
}

interface Span {
  readonly file: string;
  readonly start: number;
  readonly end: number;
}

const spans = new WeakMap<CaseSpec, Span[]>();

/** The source ranges of a test's body and of its test-scoped fixtures. */
function spansOf(spec: CaseSpec): Span[] {
  if (!spans.has(spec)) {
    const fixtures = [...spec.plan.steps.map(({ definition }) => definition), ...(spec.fixtures ?? [])];
    const locations = [spec, ...fixtures.filter(({ scope }) => scope === 'test')].map((part) => part.locate?.());
    spans.set(spec, locations.flatMap(spanOf));
  }
  return spans.get(spec) as Span[];
}

function spanOf(location: Location | undefined): Span | [] {
  const source = location && sourceFile(absolutePath(location.file));
  const span = location && source && spanAt(source, location);
  return span && source ? { file: source.file, ...span } : [];
}

/** Walks the stack from the innermost frame, and returns the first candidate whose source contains a frame. */
function testContaining(origin: Origin | undefined, candidates: readonly Candidate[]): Candidate | undefined {
  if (candidates.length === 0) return undefined;
  for (const frame of origin?.frames ?? []) {
    const containsFrame = ({ file, start, end }: Span): boolean => {
      const offset = file === frame.file ? sourceFile(file)?.offsetOf(frame) : undefined;
      return offset !== undefined && start <= offset && offset < end;
    };
    const match = candidates.find(({ spec }) => spansOf(spec).some(containsFrame));
    if (match) return match;
  }
  return undefined;
}

/** How many ended tests stay candidates. A listener that a test left behind usually fires soon. */
const MAX_ENDED_TESTS = 100;

export class BlameCandidates {
  /** Holds several tests while they overlap. */
  readonly running: Candidate[] = [];
  private ended: Candidate[] = [];

  begin(test: Candidate): void {
    this.running.push(test);
  }

  end(test: Candidate): void {
    if (this.running.at(-1) === test) this.running.pop();
    else this.running.splice(this.running.indexOf(test), 1);
    if (this.ended.push(test) > 2 * MAX_ENDED_TESTS) this.ended = this.ended.slice(-MAX_ENDED_TESTS);
  }

  /** Drops the ended tests, which would otherwise keep their files' modules in memory. */
  forgetEnded(): void {
    this.ended = [];
  }

  /** Blames a running test for a failure in an ended test's context, if the failing code is in the running test. */
  forEnded(ended: Candidate, origin: Origin | undefined): Owner | undefined {
    const match = this.running.length > 0 ? testContaining(origin, [ended, ...this.running]) : undefined;
    return match === ended ? undefined : match?.currentOwner;
  }

  /** Blames a failure in a shared context on the test that contains the code, or else on the resource's only user. */
  forShared(resource: object | undefined, origin: Origin | undefined): Owner | undefined {
    const users = resource ? this.running.filter((test) => test.uses(resource)) : [];
    const match = testContaining(origin, [...users, ...this.running, ...this.ended.toReversed()]);
    return (match ?? (users.length === 1 ? users[0] : undefined))?.currentOwner;
  }
}
