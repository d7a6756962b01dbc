import {
  type Change,
  errorsOf,
  type FileResults,
  type SuiteResults,
  type TestResult,
} from '../../events/suite-results.js';
import type { ViewMessage } from '../ui/messages.js';
import { printable } from './text.js';
import { coverageOf, doubtOf, ViewValues } from './ui-values.js';

/** Turns a suite's results, and each change in them, into messages for the UI. */
export class ViewFeed {
  private readonly values: ViewValues;

  constructor(
    private readonly root: string,
    private readonly results: SuiteResults,
  ) {
    this.values = new ViewValues(root);
  }

  /** Tells a page that knows nothing yet of everything. */
  get state(): ViewMessage[] {
    const { files, scope, latest } = this.results;
    const start: ViewMessage = { type: 'start', root: this.root, fullFiles: [], partialFiles: [] };
    const ofFiles = [...files.values()].flatMap((file) => [
      this.tests(file),
      ...[...file.tests.values()].flatMap((test) => this.outcome(test)),
      ...this.errors(file),
    ]);
    return [start, ...ofFiles, ...(latest && !scope ? [this.ending()] : [])];
  }

  messagesOf(change: Change): ViewMessage[] {
    switch (change.type) {
      case 'start': {
        this.values.beginRun();
        const asked = change.labels.map((file) => [file, change.scope.askedFor(file)] as const);
        return [
          {
            type: 'start',
            root: this.root,
            fullFiles: asked.flatMap(([file, ids]) => (ids === 'all' ? file : [])),
            partialFiles: asked.flatMap(([file, ids]) => (ids === 'all' ? [] : [[file, ids]])),
          },
        ];
      }
      case 'files':
        return [{ type: 'files', files: change.labels }];
      case 'tests':
        return [this.tests(change.file)];
      case 'findings':
        return this.errors(change.file);
      case 'outcome':
        return this.outcome(change.test);
      case 'end':
        return [this.ending()];
      default:
        return [];
    }
  }

  private tests({ label, ref, tests }: FileResults): ViewMessage {
    const all = [...tests.values()];
    return {
      type: 'tests',
      file: label,
      project: ref.project,
      tests: all.map(({ ref: { id, name, suite, location } }) => [id, name, suite, location]),
      pending: all.flatMap(({ ref, outcome }) => (outcome ? [] : ref.id)),
      queued: all.flatMap(({ ref, isQueued }) => (isQueued ? ref.id : [])),
    };
  }

  private outcome({ ref, outcome }: TestResult): ViewMessage[] {
    return outcome
      ? [{ type: 'outcome', id: ref.id, outcome: this.values.outcome(outcome, this.results.rerunFlags) }]
      : [];
  }

  private errors(results: FileResults): ViewMessage[] {
    const { label: file, findings } = results;
    const output = findings.map(({ event }) => (event.type === 'output' ? event.text : '')).join('');
    const messages = errorsOf(results).map((data, index): ViewMessage => {
      const error = this.values.error(data);
      const text = index === 0 && output ? `${error.text}\n\noutput:\n${printable(output)}` : error.text;
      return { type: 'error', file, error: { ...error, text } };
    });
    return [{ type: 'clearErrors', file }, ...messages];
  }

  private ending(): ViewMessage {
    const { durationMs, warnings = [], doubts = [], interrupted, coverage, snapshots } = this.results.report;
    return {
      type: 'end',
      durationMs,
      warnings,
      interrupted,
      doubts: doubts.map((doubt) => ({ ...doubtOf(doubt), tests: doubt.tests })),
      coverage: coverage && coverageOf(coverage),
      updatedSnapshots: snapshots?.updated,
    };
  }
}
