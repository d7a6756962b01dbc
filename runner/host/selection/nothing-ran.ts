import { plural } from '../../../src/values/show.js';
import type { RunEvent } from '../../events/events.js';
import { nearestFilter } from './near-misses.js';
import type { Selection } from './select-files.js';

const NOTHING_RAN = 'no test ran: ';

const ADVICE = 'pass --pass-with-no-tests if that is fine';

/** Explains a run in which no test ran and no error was reported. */
export class NothingRan {
  private collected = 0;
  private explained = false;
  private readonly names = new Set<string>();

  constructor(
    private readonly isListing: boolean,
    private readonly filters: readonly (string | RegExp)[],
  ) {}

  /** Records test and suite names that the filter did not match, for a suggestion. */
  takeNames(names: readonly string[]): void {
    if (!this.explained) for (const name of names) this.names.add(name);
  }

  take(event: RunEvent): void {
    if (event.type === 'collected') this.collected += event.tests.length;
    else if (event.type === 'error') this.explained = true;
    else if (event.type === 'testEnd') this.explained ||= this.isListing || event.outcome.status !== 'skipped';
  }

  why({ units, narrowing, whyNoFile }: Selection): string | undefined {
    const files = units.map(({ file }) => file);
    const { collected } = this;
    if (this.explained) return undefined;
    if (whyNoFile) return `${NOTHING_RAN}${whyNoFile}; ${ADVICE}`;
    if (collected > 0)
      return `${NOTHING_RAN}${collected === 1 ? 'the only test was' : `all ${collected} tests were`} skipped; ${ADVICE}`;
    const [near] = this.filters.flatMap(
      (filter) => (this.names.size > 0 && nearestFilter(String(filter), [...this.names], files)) || [],
    );
    if (narrowing.length > 0)
      return `${NOTHING_RAN}none in ${plural(files.length, 'file')} matches ${narrowing.join(' and ')}; ${near ?? '--list shows those there are'}`;
    return `${NOTHING_RAN}${files.length === 1 ? `${files[0]} has` : 'the files have'} no tests; export a class with @test methods`;
  }
}
