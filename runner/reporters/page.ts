import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ownFolder } from '../../src/context/shared.js';
import type { ErrorData } from '../../src/errors/error-data.js';
import { NO_COLOURS } from '../../src/errors/render.js';
import type { RunEvent } from '../events/events.js';
import { isUnsuccessful, type OutcomeData } from '../events/report.js';
import type { ViewError, ViewMessage, ViewOutcome } from '../page/messages.js';
import { codeFrame } from './code-frame.js';
import { doubtText, renderDoubts } from './doubts.js';
import { rerunCommand } from './rerun.js';
import { printable } from './text.js';

/** The whole page in one text. With `messages` it is a finished report; without, it asks its server. */
export function pageOf(messages?: readonly ViewMessage[]): string {
  const [script, style] = ['view.js', 'view.css'].map((name) => readFileSync(join(ownFolder, name), 'utf8')) as [
    string,
    string,
  ];
  const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const policy = `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}; img-src data:; connect-src 'self'`;
  // No `<` is left in the data, so nothing in it can end its element.
  const data = messages
    ? `<script type="application/json" id="report">${JSON.stringify(messages).replaceAll('<', '\\u003c')}</script>`
    : '';
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<link rel="icon" href="data:,">
<title>decotest</title>
<style>${style}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
${data}
<script>${script}</script>
</body>
</html>
`;
}

/** Turns a run's events into what the page is told. */
export class ViewFeed {
  private readonly output = new Map<string | undefined, string>();

  constructor(
    private readonly root: string,
    private readonly send: (message: ViewMessage) => void,
    private readonly askedFor: (file: string) => readonly string[] | 'all' = () => 'all',
  ) {}

  take(event: RunEvent): void {
    const { send } = this;
    if (event.type === 'runStart') {
      const asked = event.files.map((file) => [file, this.askedFor(file)] as const);
      const whole = asked.flatMap(([file, ids]) => (ids === 'all' ? file : []));
      send({ type: 'start', whole, partly: asked.flatMap(([file, ids]) => (ids === 'all' ? [] : [[file, ids]])) });
    } else if (event.type === 'collected')
      send({
        type: 'tests',
        file: event.file ?? '',
        tests: event.tests.map(({ id, name, suite }) => [id, name, suite]),
      });
    else if (event.type === 'testEnd')
      send({ type: 'outcome', id: event.outcome.id, outcome: this.outcomeOf(event.outcome) });
    else if (event.type === 'output') this.output.set(event.file, (this.output.get(event.file) ?? '') + event.text);
    else if (event.type === 'error') {
      const { text, frame } = this.errorOf(event.error);
      const output = this.output.get(event.file);
      this.output.delete(event.file);
      send({
        type: 'error',
        file: event.file ?? '',
        error: { text: output ? `${text}\n\noutput:\n${printable(output)}` : text, frame },
      });
    } else if (event.type === 'runEnd') {
      const { durationMs, warnings = [], doubts = [], interrupted } = event.report;
      send({
        type: 'end',
        durationMs,
        warnings,
        interrupted,
        doubts: doubts.map((doubt) => printable(renderDoubts([doubt], NO_COLOURS).trim())),
      });
    }
  }

  private errorOf({ rendered, location }: ErrorData): ViewError {
    return { text: printable(rendered), frame: location && codeFrame(location, this.root, NO_COLOURS) };
  }

  private outcomeOf(test: OutcomeData): ViewOutcome {
    const { status, durationMs, errors, retriedErrors, skipReason, output, timing } = test;
    return {
      status,
      durationMs,
      skipReason,
      doubts: test.doubts?.map((doubt) => printable(doubtText(doubt))),
      errors: errors.length > 0 ? errors.map((error) => this.errorOf(error)) : undefined,
      retried: retriedErrors?.map((error) => this.errorOf(error)),
      output: output ? printable(output) : undefined,
      timing: timing && [timing.startedAt, timing.setupMs, timing.bodyMs, timing.teardownMs],
      rerun: isUnsuccessful(test) ? rerunCommand(test) : undefined,
    };
  }
}
