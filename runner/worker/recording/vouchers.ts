// A fixture with `inputs` vouches for the unobservable things that it does, and that its tests do through it.

import { inspect } from 'node:util';
import { currentContext, currentTest } from '../../../src/context/async-context.js';
import type { FixtureDefinition } from '../../../src/fixtures/definition.js';
import { className, isObject } from '../../../src/values/kinds.js';
import { compiledTextOf } from '../../modules/loader/probe-marks.js';
import type { Unobservable } from './unobservable.js';

export class Vouchers {
  private readonly byTest = new WeakMap<object, Map<FixtureDefinition, unknown>>();
  private readonly bySocket = new WeakMap<object, FixtureDefinition>();
  /** By identity: the addresses that each fixture has connected to. `*` stands for those of a process that it started. */
  private readonly addresses = new Map<string, Set<string>>();

  /** @param codeOf Returns a module's compiled code. */
  constructor(private readonly codeOf: (file: string) => string | undefined) {}

  add(test: object, definition: FixtureDefinition, value: unknown): void {
    this.byTest.set(test, (this.byTest.get(test) ?? new Map()).set(definition, value));
  }

  /** Returns the fixture that vouches for what the calling code is doing, if any does. */
  find(event: Unobservable, stack: readonly NodeJS.CallSite[]): FixtureDefinition | undefined {
    const { vouchingFixture: running, startedFor } = currentContext();
    const address = event.startsCode ? '*' : event.address;
    if (running && address)
      this.addresses.set(running.identity, (this.addresses.get(running.identity) ?? new Set<string>()).add(address));
    const test = currentTest() ?? startedFor;
    const found =
      running ??
      (event.socket && this.bySocket.get(event.socket)) ??
      [...((test && this.byTest.get(test)) ?? [])].find(
        ([definition, value]) => this.leadsTo(event, definition, value) || this.isOnStack(stack, definition, value),
      )?.[0];
    if (found && event.socket) this.bySocket.set(event.socket, found);
    return found;
  }

  /** Whether the fixture has given the test the address or the program. */
  private leadsTo({ address, program }: Unobservable, { identity, scope }: FixtureDefinition, value: unknown): boolean {
    if (program)
      return [value, ...(isObject(value) ? Object.values(value) : [])].some((one) => program.includes(one as string));
    if (!address) return false;
    const known = this.addresses.get(identity);
    // A 'run' fixture was built in another process, whose addresses are not known here.
    if (scope === 'run' || known?.has('*') || known?.has(address)) return true;
    const shown = inspect(value, { depth: 4, customInspect: false });
    return /^\d+$/.test(address) ? new RegExp(`\\b${address}\\b`).test(shown) : shown.includes(address);
  }

  /** Whether a method of the fixture's value is running, or a function that was written inside the fixture. */
  private isOnStack(stack: readonly NodeJS.CallSite[], { method }: FixtureDefinition, value: unknown): boolean {
    const type = isObject(value) && className(value);
    const text = method ? compiledTextOf(method) : undefined;
    return stack.some((site) => {
      if (type && !/^(Object|Function)$/.test(type) && site.getTypeName() === type) return true;
      const start =
        text === undefined ? -1 : (this.codeOf(site.getFileName() ?? '')?.lastIndexOf(text, site.getPosition()) ?? -1);
      return start >= 0 && site.getPosition() < start + (text as string).length;
    });
  }
}
