// Lets the loader explain an error that comes of how decotest compiles, without the core knowing of the loader.
import { perProcess } from '../platform/per-process.js';

type Explainer = (thrown: unknown) => string | undefined;

const installed = perProcess<{ explain?: Explainer }>('explainer', () => ({}));

export function installExplainer(explain: Explainer): void {
  installed.explain = explain;
}

/** Further lines for the error's message. */
export function explanationOf(thrown: unknown): string | undefined {
  const text = installed.explain?.(thrown);
  return text && `\n${text}`;
}
