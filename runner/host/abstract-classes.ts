import type { Emit } from '../events/events.js';
import type { AbstractClass, Note } from '../protocol/messages.js';

/** Finds the abstract classes whose tests ran nowhere, which no single worker can know. */
export class AbstractClasses {
  private readonly declared = new Map<string, AbstractClass>();
  private readonly extended = new Set<string>();

  take({ abstract, extended }: Extract<Note, { type: 'inheritance' }>): void {
    for (const found of abstract) this.declared.set(found.place, found);
    for (const place of extended) this.extended.add(place);
  }

  /** Call this only after a run that has loaded every test file. */
  reportUnused(emit: Emit): void {
    for (const { place, file, error } of this.declared.values())
      if (!this.extended.has(place)) emit({ type: 'error', file, error });
  }
}
