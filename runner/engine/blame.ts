// Whose failure it is when a callback fails. A listener runs in the async context of whoever started its emitter, so
// the context alone would blame the wrong test; the place where the failing code is written corrects it.

import type { Owner } from '../../src/context/owner.js';
import { absolutePath, type Location } from '../../src/source/location.js';
import { spanAt } from '../../src/source/nodes.js';
import type { Origin } from '../../src/source/origin.js';
import { sourceFile } from '../../src/source/syntax.js';
import type { CaseSpec } from '../../src/suites/tree.js';

/** A test that has begun. */
export interface Candidate {
  readonly spec: CaseSpec;
  /** That of its attempt while it runs, and its own afterwards. */
  readonly answeringOwner: Owner;
  /** Whether it has asked for this instance of a wider fixture, or is in this suite. */
  uses(resource: object): boolean;
}

interface Span {
  readonly file: string;
  readonly start: number;
  readonly end: number;
}

const spans = new WeakMap<CaseSpec, Span[]>();

/** The source of the test's body and of its own fixtures. */
function spansOf(spec: CaseSpec): Span[] {
  if (!spans.has(spec)) {
    const fixtures = [...spec.plan.steps.map(({ definition }) => definition), ...(spec.fixtures ?? [])];
    const places = [spec, ...fixtures.filter(({ scope }) => scope === 'test')].map((part) => part.locate?.());
    spans.set(spec, places.flatMap(spanOf));
  }
  return spans.get(spec) as Span[];
}

function spanOf(location: Location | undefined): Span | [] {
  const source = location && sourceFile(absolutePath(location.file));
  const span = location && source && spanAt(source, location);
  return span && source ? { file: source.file, ...span } : [];
}

/** The first of the suspects in whose source the innermost frame lies that lies in any's. */
function writerOf(origin: Origin | undefined, candidates: readonly Candidate[]): Candidate | undefined {
  if (candidates.length === 0) return undefined;
  for (const frame of origin?.frames ?? []) {
    const holds = ({ file, start, end }: Span): boolean => {
      const offset = file === frame.file ? sourceFile(file)?.offsetOf(frame) : undefined;
      return offset !== undefined && start <= offset && offset < end;
    };
    const writer = candidates.find(({ spec }) => spansOf(spec).some(holds));
    if (writer) return writer;
  }
  return undefined;
}

/** How many of the tests that have ended are remembered; a listener that one has left usually fires soon. */
const REMEMBERED = 100;

export class BlameCandidates {
  /** More than one only where a fold runs tests side by side. */
  readonly running: Candidate[] = [];
  private ended: Candidate[] = [];

  begin(test: Candidate): void {
    this.running.push(test);
  }

  end(test: Candidate): void {
    if (this.running.at(-1) === test) this.running.pop();
    else this.running.splice(this.running.indexOf(test), 1);
    if (this.ended.push(test) > 2 * REMEMBERED) this.ended = this.ended.slice(-REMEMBERED);
  }

  /** They would keep the modules of their files alive. */
  forgetEnded(): void {
    this.ended = [];
  }

  /** For code that an ended test started: the running test, if the code that failed is that test's. */
  insteadOf(ended: Candidate, origin: Origin | undefined): Owner | undefined {
    const writer = this.running.length > 0 ? writerOf(origin, [ended, ...this.running]) : undefined;
    return writer === ended ? undefined : writer?.answeringOwner;
  }

  /** For code that tests share: the test whose code failed, or else the running test that uses the resource. */
  forShared(resource: object | undefined, origin: Origin | undefined): Owner | undefined {
    const users = resource ? this.running.filter((test) => test.uses(resource)) : [];
    const writer = writerOf(origin, [...users, ...this.running, ...this.ended.toReversed()]);
    return (writer ?? (users.length === 1 ? users[0] : undefined))?.answeringOwner;
  }
}
