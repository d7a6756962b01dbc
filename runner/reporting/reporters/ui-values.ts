// Turns outcomes and errors into what the UI shows of them.

import type { Doubt } from '../../../src/context/doubt.js';
import type { ErrorData } from '../../../src/errors/error-data.js';
import { NO_COLOURS, renderError } from '../../../src/errors/render.js';
import { readAttachment } from '../../events/attachments.js';
import {
  type Attachment,
  type CoverageSummary,
  type FixtureGraph,
  isUnsuccessful,
  type OutcomeData,
} from '../../events/report.js';
import { digestOf } from '../../modules/inputs/inputs.js';
import type { ViewAttachment, ViewCoverage, ViewDoubt, ViewError, ViewGraph, ViewOutcome } from '../ui/messages.js';
import { causeKeyOf, rootCauseOf } from './causes.js';
import { codeFrame } from './code-frame.js';
import { doubtText } from './doubts.js';
import { traceText } from './evidence.js';
import { rerunCommand } from './rerun.js';
import { printable } from './text.js';

const MAX_IMAGE_BYTES = 5 * 2 ** 20;
const MAX_TEXT_BYTES = 100 * 2 ** 10;
const MAX_EMBEDDED_BYTES = 100 * 2 ** 20;

export function doubtOf(doubt: Doubt): ViewDoubt {
  return { text: printable(doubtText({ ...doubt, location: undefined })), place: doubt.location };
}

export function coverageOf({
  lines,
  statements,
  functions,
  branches,
  files = [],
  stale,
}: CoverageSummary): ViewCoverage {
  return { lines, statements, functions, branches, files, stale };
}

function graphOf({ fixtureGraph: graph, errors }: OutcomeData): ViewGraph | undefined {
  if (!graph) return undefined;
  const isBlamed = (name: string, wanted: string): boolean =>
    errors.some(({ kind, fixture }) => kind === wanted && fixture === name);
  const broken = graph.fixtures.findIndex(({ name, scope }) => scope && isBlamed(name, 'Setup'));
  const isUnplanned = graph.fixtures.some(({ refused }) => refused);
  const stateOf = (
    { name, refused }: FixtureGraph['fixtures'][number],
    index: number,
  ): ViewGraph['fixtures'][number]['state'] => {
    if (refused) return refused;
    if (index === broken && !isUnplanned) return 'broken';
    if (isUnplanned || (broken >= 0 && index > broken)) return 'not built';
    return isBlamed(name, 'Teardown') ? 'teardown failed' : undefined;
  };
  return {
    ...graph,
    fixtures: graph.fixtures.map((fixture, index) => ({ ...fixture, state: stateOf(fixture, index) })),
  };
}

/** Keeps each value, since the source that its code frame was read from may be edited later. */
export class ViewValues {
  private readonly errors = new WeakMap<ErrorData, ViewError>();
  private readonly outcomes = new WeakMap<OutcomeData, ViewOutcome>();
  private bytesLeft = MAX_EMBEDDED_BYTES;

  constructor(private readonly root: string) {}

  beginRun(): void {
    this.bytesLeft = MAX_EMBEDDED_BYTES;
  }

  error(error: ErrorData): ViewError {
    if (!this.errors.has(error)) this.errors.set(error, this.errorOf(error));
    return this.errors.get(error) as ViewError;
  }

  outcome(test: OutcomeData, rerunFlags: string[] | undefined): ViewOutcome {
    if (!this.outcomes.has(test)) this.outcomes.set(test, this.outcomeOf(test, rerunFlags));
    return this.outcomes.get(test) as ViewOutcome;
  }

  private errorOf(error: ErrorData): ViewError {
    const { rendered, location, message } = error;
    const cause = rootCauseOf(error);
    const { diff } = error.diff?.startsWith('- expected') ? error : { diff: undefined };
    const text = renderError(diff ? { ...error, diff: undefined, expected: undefined, actual: undefined } : error);
    return {
      text: printable(text),
      diff: diff && printable(diff.endsWith(message) ? diff.slice(0, -message.length).trimEnd() : diff),
      verboseText: rendered === text ? undefined : printable(rendered),
      frame: location && codeFrame(location, this.root, NO_COLOURS),
      place: location,
      cause: cause && { place: cause, frame: codeFrame(cause, this.root, NO_COLOURS) },
    };
  }

  /** Embeds an image or a text, unless it is large. An SVG image in an `img` element runs no script. */
  private attachmentOf(attachment: Attachment): ViewAttachment {
    const { name, path, contentType } = attachment;
    const [image] = /^image\/(png|jpeg|gif|webp|avif|svg\+xml)\b/.exec(contentType) ?? [];
    const isText = /^text\/|[/+](json|xml)\b/.test(contentType);
    const maxBytes = Math.min(this.bytesLeft, image ? MAX_IMAGE_BYTES : isText ? MAX_TEXT_BYTES : 0);
    const body = readAttachment(this.root, attachment, maxBytes);
    this.bytesLeft -= body?.length ?? 0;
    const content =
      body &&
      (image ? { image: `data:${image};base64,${body.toString('base64')}` } : { text: printable(String(body)) });
    return { name: printable(name), path, ...content };
  }

  private outcomeOf(test: OutcomeData, rerunFlags: string[] | undefined): ViewOutcome {
    const { status, durationMs, errors, retriedErrors, skipReason, output, timing } = test;
    return {
      status,
      durationMs,
      skipReason,
      doubts: test.doubts?.map(doubtOf),
      graph: graphOf(test),
      trace: traceText(test) || undefined,
      attachments: test.attachments?.map((attachment) => this.attachmentOf(attachment)),
      hasBrokenTeardown: errors.some(({ kind }) => kind === 'Teardown') || undefined,
      errors: errors.length > 0 ? errors.map((error) => this.errorOf(error)) : undefined,
      retried: retriedErrors?.map((error) => this.errorOf(error)),
      output: output ? printable(output) : undefined,
      timing: timing && [
        timing.startedAt,
        timing.setupMs,
        timing.bodyMs === 0 && (status === 'skipped' || errors[0]?.kind === 'Setup') ? null : timing.bodyMs,
        timing.teardownMs,
      ],
      rerun: isUnsuccessful(test) ? rerunCommand(test, rerunFlags) : undefined,
      cause: isUnsuccessful(test) ? digestOf(causeKeyOf(test)).slice(0, 12) : undefined,
      hasDifferingSnapshot: test.differingSnapshots && true,
    };
  }
}
