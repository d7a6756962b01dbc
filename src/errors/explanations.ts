// Lets the loader explain errors caused by decotest's compilation, without the core importing the loader.
import { perProcess } from '../platform/per-process.js';

type Explainer = (thrown: unknown) => string | undefined;

const installed = perProcess<{ explain?: Explainer }>('explainer', () => ({}));

export function installExplainer(explain: Explainer): void {
  installed.explain = explain;
}

/** Returns extra lines to append to the error's message, if there are any. */
export function explanationOf(thrown: unknown): string | undefined {
  const text = installed.explain?.(thrown);
  return text && `\n${text}`;
}
