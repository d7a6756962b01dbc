// Validates the UI's requests. A request can only refer to files that the run itself has named.
import type { IncomingMessage } from 'node:http';
import { resolve } from 'node:path';
import { lazyModule } from '../../../src/platform/lazy.js';
import { isPlainObject } from '../../../src/values/kinds.js';
import type { Place, ViewMessage } from '../../reporting/ui/messages.js';
import type { LiveSession, QueuedRun } from './session.js';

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

/** Parses a rerun request, which can only narrow the set of files that discovery finds. */
export function parseRerun(
  { which, file, ids, updatesSnapshots }: Record<string, unknown>,
  session: LiveSession,
): QueuedRun | undefined {
  if (which === 'all' || which === 'failed') return which === 'all' ? session.all : session.failedTests;
  const hasIds = Array.isArray(ids) && ids.every((id) => typeof id === 'string');
  if (which !== 'some' || typeof file !== 'string' || (ids !== undefined && !hasIds)) return undefined;
  // A partial rerun must not overwrite the full run's coverage reports.
  const overrides = { coverage: false, ...(updatesSnapshots === true && { updateSnapshots: true }) };
  return () => ({ only: new Map([[file, hasIds ? new Set(ids) : 'all']]), overrides });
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
    for (const { place } of located) this.shown.add(place?.file);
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
