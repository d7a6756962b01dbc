import type { Reporter, ReporterContext } from '../../events/reporter.js';
import { SuiteResults } from '../../events/suite-results.js';
import { ViewFeed } from './ui-feed.js';
import { renderHtml } from './ui-page.js';

/** Writes the UI as a single HTML file, with the finished run embedded. */
export function htmlReporter({ write, root }: ReporterContext): Reporter {
  return {
    onEvent(event) {
      // The report's order does not depend on worker scheduling, as that of the events does.
      if (event.type === 'runEnd') write(renderHtml(new ViewFeed(root, SuiteResults.of(event.report)).state));
    },
  };
}
