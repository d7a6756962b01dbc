import { type AsyncContext, contexts, currentContext } from '../../src/context/async-context.js';
import type { InfoEntry } from '../../src/errors/info.js';
import type { TestError } from '../../src/errors/test-error.js';
import type { FixtureDefinition } from '../../src/fixtures/definition.js';
import { type Detail, describeFixtures } from '../../src/fixtures/describe.js';
import type { FixturePlan } from '../../src/fixtures/plan.js';

/** Caps the captures, so that code which creates and handles many `Err`s does not pay for each one. */
const MAX_STATES = 50;

/** The fixtures of one attempt, as they were at each of its failures. */
export class FixtureStates {
  private readonly captured = new Map<unknown, InfoEntry | undefined>();

  constructor(
    private readonly asyncContext: AsyncContext,
    private readonly values: ReadonlyMap<FixtureDefinition, unknown>,
    private readonly plan: FixturePlan,
    private readonly isVerbose = false,
  ) {}

  capture({ origin: { key } }: TestError): void {
    if (this.captured.has(key) || this.captured.size >= MAX_STATES) return;
    // Set the key first, because an `info` function may itself create an `Err` and re-enter this method.
    this.captured.set(key, undefined);
    this.captured.set(key, this.describeCurrent());
  }

  of({ origin: { key } }: TestError): InfoEntry | undefined {
    return this.captured.has(key) ? this.captured.get(key) : this.describeCurrent();
  }

  private describeCurrent(): InfoEntry | undefined {
    const { asyncContext, values } = this;
    const called: [FixtureDefinition, unknown][] = [];
    // Fixtures from `callFixture` exist only in the failing code's async context, which may be the current one.
    const { owner, fixtures } = currentContext();
    for (
      let frame = fixtures;
      owner?.test === asyncContext.owner?.test && frame && frame !== asyncContext.fixtures;
      frame = frame.outer
    )
      called.unshift(...frame.values);
    const { steps, args } = this.plan;
    const indirect = steps.flatMap(({ definition }, index) => (args.includes(index) ? [] : definition));
    const detailOf = (definition: FixtureDefinition): Detail =>
      this.isVerbose ? 'internals' : indirect.includes(definition) ? 'line' : 'value';
    return contexts.run(
      { ...asyncContext, owner: undefined },
      describeFixtures,
      new Map([...values, ...called]),
      detailOf,
    );
  }
}
