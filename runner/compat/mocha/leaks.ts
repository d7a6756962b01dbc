// Mocha's `check-leaks`.
import { misuse } from '../shared/calls.js';

export class GlobalLeaks {
  private readonly known = new Set<string>();
  /** The globals that each test or hook has leaked. A retry must fail too, although they exist by then. */
  private readonly leakedBy = new WeakMap<object, string[]>();

  /** @param allowed Names, or prefixes that end in `*`. */
  constructor(private readonly allowed: readonly string[]) {}

  /** Accepts the globals that exist now, and returns those that are new. */
  accept(): string[] {
    return Object.keys(globalThis).filter((name) => !this.known.has(name) && this.known.add(name));
  }

  check(runnable: object): void {
    const isAllowed = (name: string): boolean =>
      /^\d/.test(name) ||
      this.allowed.some((one) => (one.includes('*') ? name.startsWith(one.split('*')[0] as string) : name === one));
    const leaks = [...(this.leakedBy.get(runnable) ?? []), ...this.accept().filter((name) => !isAllowed(name))];
    if (leaks.length === 0) return;
    this.leakedBy.set(runnable, leaks);
    throw misuse(`global leak detected: ${leaks.join(', ')}; remove it, or list it in Mocha's setting \`global\``);
  }
}
