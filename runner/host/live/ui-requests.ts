// What the page may ask for. Nothing in a request names a file that the run has not named first.
import type { IncomingMessage } from 'node:http';
import { resolve } from 'node:path';
import { lazyModule } from '../../../src/platform/lazy.js';
import { isPlainObject } from '../../../src/values/kinds.js';
import type { Place, ViewMessage } from '../../reporting/ui/messages.js';
import type { Decision, LiveSession } from './session.js';

const launchEditor = lazyModule<(place: string, onError: () => void) => void>('launch-editor');

const MAX_BODY_LENGTH = 2 ** 24;

export async function readBody(request: IncomingMessage): Promise<Record<string, unknown> | undefined> {
  let body = '';
  for await (const chunk of request.setEncoding('utf8')) {
    body += chunk;
    if (body.length > MAX_BODY_LENGTH) return undefined;
  }
  const asked: unknown = JSON.parse(body);
  return isPlainObject(asked) ? asked : undefined;
}

/** It only ever narrows the files that the run finds itself. */
export function rerunOf(
  { which, file, ids, updatesSnapshots }: Record<string, unknown>,
  session: LiveSession,
): Decision | undefined {
  if (which === 'all' || which === 'failed') return which === 'all' ? session.all : session.failedOnes;
  const hasIds = Array.isArray(ids) && ids.every((id) => typeof id === 'string');
  if (which !== 'some' || typeof file !== 'string' || (ids !== undefined && !hasIds)) return undefined;
  // The reports of coverage are to stay those of the whole run.
  const changes = { coverage: false, ...(updatesSnapshots === true && { updateSnapshots: true }) };
  return () => ({ only: new Map([[file, hasIds ? new Set(ids) : 'all']]), changes });
}

/** Opens the places that the page has been shown. */
export class Editor {
  private readonly shown = new Set<string | undefined>();

  constructor(private readonly root: string) {}

  note(message: ViewMessage): void {
    const { errors = [], retried = [], doubts = [] } = message.type === 'outcome' ? message.outcome : {};
    const placed =
      message.type === 'error'
        ? [message.error]
        : message.type === 'end'
          ? (message.doubts ?? [])
          : [...errors, ...retried, ...doubts];
    for (const { place } of placed) this.shown.add(place?.file);
    if (message.type === 'end') for (const { file } of message.coverage?.files ?? []) this.shown.add(file);
  }

  mayOpen(asked: Record<string, unknown>): asked is Record<string, unknown> & Place {
    return (
      typeof asked.file === 'string' &&
      this.shown.has(asked.file) &&
      Number.isInteger(asked.line) &&
      Number.isInteger(asked.column)
    );
  }

  /** False if no editor is running, and none is named by LAUNCH_EDITOR, VISUAL or EDITOR. */
  open({ file, line, column }: Place): boolean {
    let isFound = true;
    launchEditor()(`${resolve(this.root, file)}:${line}:${column}`, () => {
      isFound = false;
    });
    return isFound;
  }
}
