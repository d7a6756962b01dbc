import type { Doubt } from '../../../src/context/doubt.js';
import type { ErrorData } from '../../../src/errors/error-data.js';
import { NO_COLOURS, renderError } from '../../../src/errors/render.js';
import { readAttachment } from '../../events/attachments.js';
import type { RunEvent } from '../../events/events.js';
import {
  type Attachment,
  type CoverageSummary,
  type FixtureGraph,
  isUnsuccessful,
  labelOf,
  type OutcomeData,
} from '../../events/report.js';
import type {
  ViewAttachment,
  ViewCoverage,
  ViewDoubt,
  ViewError,
  ViewGraph,
  ViewMessage,
  ViewOutcome,
} from '../ui/messages.js';
import { codeFrame } from './code-frame.js';
import { doubtText } from './doubts.js';
import { traceText } from './evidence.js';
import { rerunCommand } from './rerun.js';
import { printable } from './text.js';

const MAX_IMAGE_BYTES = 5 * 2 ** 20;
const MAX_TEXT_BYTES = 100 * 2 ** 10;
const MAX_EMBEDDED_BYTES = 100 * 2 ** 20;

function doubtOf(doubt: Doubt): ViewDoubt {
  return { text: printable(doubtText({ ...doubt, location: undefined })), place: doubt.location };
}

function coverageOf({ lines, statements, functions, branches, files = [] }: CoverageSummary): ViewCoverage {
  return { lines, statements, functions, branches, files };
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

/** Turns a run's events into messages for the UI. */
export class ViewFeed {
  private readonly output = new Map<string | undefined, string>();
  private bytesLeft = MAX_EMBEDDED_BYTES;
  private rerunFlags: string[] | undefined;

  constructor(
    private readonly root: string,
    private readonly send: (message: ViewMessage) => void,
    private readonly askedFor: (file: string) => readonly string[] | 'all' = () => 'all',
  ) {}

  onEvent(event: RunEvent): void {
    const { send } = this;
    if (event.type === 'runStart') {
      this.rerunFlags = event.rerunFlags;
      const asked = (event.labels ?? event.files).map((file) => [file, this.askedFor(file)] as const);
      const fullFiles = asked.flatMap(([file, ids]) => (ids === 'all' ? file : []));
      send({
        type: 'start',
        root: this.root,
        fullFiles,
        partialFiles: asked.flatMap(([file, ids]) => (ids === 'all' ? [] : [[file, ids]])),
      });
    } else if (event.type === 'collected')
      send({
        type: 'tests',
        project: event.project,
        file: labelOf(event) ?? '',
        tests: event.tests.map(({ id, name, suite }) => [id, name, suite]),
      });
    else if (event.type === 'testEnd')
      send({ type: 'outcome', id: event.outcome.id, outcome: this.outcomeOf(event.outcome) });
    else if (event.type === 'output')
      this.output.set(labelOf(event), (this.output.get(labelOf(event)) ?? '') + event.text);
    else if (event.type === 'error') {
      const error = this.errorOf(event.error);
      const output = this.output.get(labelOf(event));
      this.output.delete(labelOf(event));
      send({
        type: 'error',
        file: labelOf(event) ?? '',
        error: output ? { ...error, text: `${error.text}\n\noutput:\n${printable(output)}` } : error,
      });
    } else if (event.type === 'runEnd') {
      const { durationMs, warnings = [], doubts = [], interrupted, coverage } = event.report;
      send({
        type: 'end',
        durationMs,
        warnings,
        interrupted,
        doubts: doubts.map((doubt) => ({ ...doubtOf(doubt), tests: doubt.tests })),
        coverage: coverage && coverageOf(coverage),
      });
    }
  }

  private errorOf(error: ErrorData): ViewError {
    const { rendered, location, message, kind, reason } = error;
    const { diff } = error.diff?.startsWith('- expected') ? error : { diff: undefined };
    const text = renderError(diff ? { ...error, diff: undefined, expected: undefined, actual: undefined } : error);
    return {
      text: printable(text),
      diff: diff && printable(diff.endsWith(message) ? diff.slice(0, -message.length).trimEnd() : diff),
      verboseText: rendered === text ? undefined : printable(rendered),
      frame: location && codeFrame(location, this.root, NO_COLOURS),
      place: location,
      isCoverageError: reason === 'coverage' || undefined,
      // Vitest and Jest report snapshot mismatches as assertion errors, so match their messages.
      isSnapshotError:
        kind === 'Snapshot' || /^Snapshot .*mismatched|\.to\w*Match\w*Snapshot\(/.test(message) || undefined,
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

  private outcomeOf(test: OutcomeData): ViewOutcome {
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
      rerun: isUnsuccessful(test) ? rerunCommand(test, this.rerunFlags) : undefined,
    };
  }
}
