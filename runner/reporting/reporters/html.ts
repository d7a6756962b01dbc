import { replay } from '../../events/replay.js';
import type { Reporter, ReporterContext } from '../../events/reporter.js';
import type { ViewMessage } from '../ui/messages.js';
import { ViewFeed } from './ui-feed.js';
import { renderHtml } from './ui-page.js';

/** Writes the UI as a single HTML file, with the finished run embedded. */
export function htmlReporter({ write, root }: ReporterContext): Reporter {
  return {
    onEvent(event) {
      if (event.type !== 'runEnd') return;
      const messages: ViewMessage[] = [];
      const feed = new ViewFeed(root, (message) => messages.push(message));
      // Replay from the report, whose order does not depend on worker scheduling.
      replay(event.report, (earlier) => earlier.type === 'testStart' || feed.onEvent(earlier));
      feed.onEvent(event);
      write(renderHtml(messages));
    },
  };
}
