// Validates the UI's requests. A request can only refer to files that the run itself has named.

import type { IncomingMessage } from 'node:http';
import { resolve } from 'node:path';
import { lazyModule } from '../../../src/platform/lazy.js';
import { isPlainObject } from '../../../src/values/kinds.js';
import type { Target } from '../../protocol/editor.js';
import type { Place, ViewMessage } from '../../reporting/ui/messages.js';
import { failedTests, snapshotUpdates, someTests, withChangedFiles } from './requests.js';
import type { LiveSession, QueuedRun, RunRequest } from './session.js';

const launchEditor = lazyModule<(place: string, onError: () => void) => void>('launch-editor');

const MAX_BODY_LENGTH = 2 ** 24;

export async function readBody(request: IncomingMessage): Promise<Record<string, unknown> | undefined> {
  let body = '';
  for await (const chunk of request.setEncoding('utf8')) {
    body += chunk;
    if (body.length > MAX_BODY_LENGTH) return undefined;
  }
  const payload: unknown = JSON.parse(body);
  return isPlainObject(payload) ? payload : undefined;
}

function isStrings(value: unknown): value is string[] | undefined {
  return value === undefined || (Array.isArray(value) && value.every((item) => typeof item === 'string'));
}

function targetOf(part: unknown): Target | undefined {
  const { file, ids, prefixes } = isPlainObject(part) ? part : ({} as Record<string, unknown>);
  return typeof file === 'string' && isStrings(ids) && isStrings(prefixes) ? { label: file, ids, prefixes } : undefined;
}

/** Parses a rerun request, which can only narrow the set of files that discovery finds. */
export function parseRerun(payload: Record<string, unknown>, session: LiveSession): QueuedRun | undefined {
  const { which, parts = [payload], updatesSnapshots } = payload;
  if (which === 'all') return session.all;
  if (which === 'failed') return () => withChangedFiles(session, failedTests(session));
  const targets = which === 'some' && Array.isArray(parts) ? parts.map(targetOf) : [undefined];
  if (!targets.every((target) => target !== undefined)) return undefined;
  // The differences are those on the screen now. A run that is queued before this one may find others.
  const updates = updatesSnapshots === true ? snapshotUpdates(session.results, targets) : undefined;
  return () => withoutCoverage(withChangedFiles(session, updates ?? someTests(session, targets)));
}

/** The UI shows only the coverage of the whole suite. */
function withoutCoverage(request: RunRequest | undefined): RunRequest | undefined {
  return request && { ...request, overrides: { coverage: false } };
}

/** Opens source locations in the user's editor, but only in files that the UI was sent. */
export class Editor {
  private readonly shown = new Set<string | undefined>();

  constructor(private readonly root: string) {}

  recordLocations(message: ViewMessage): void {
    const { errors = [], retried = [], doubts = [] } = message.type === 'outcome' ? message.outcome : {};
    const located =
      message.type === 'error'
        ? [message.error]
        : message.type === 'end'
          ? (message.doubts ?? [])
          : [...errors, ...retried, ...doubts];
    for (const one of located) this.shown.add(one.place?.file).add('cause' in one ? one.cause?.place.file : undefined);
    if (message.type === 'tests') for (const [, , , place] of message.tests) this.shown.add(place?.file);
    if (message.type === 'end') for (const { file } of message.coverage?.files ?? []) this.shown.add(file);
  }

  mayOpen(payload: Record<string, unknown>): payload is Record<string, unknown> & Place {
    return (
      typeof payload.file === 'string' &&
      this.shown.has(payload.file) &&
      Number.isInteger(payload.line) &&
      Number.isInteger(payload.column)
    );
  }

  /** Returns false if no editor is running, and LAUNCH_EDITOR, VISUAL and EDITOR name none. */
  open({ file, line, column }: Place): boolean {
    let isFound = true;
    launchEditor()(`${resolve(this.root, file)}:${line}:${column}`, () => {
      isFound = false;
    });
    return isFound;
  }
}
