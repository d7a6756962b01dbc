import { EventEmitter } from 'node:events';
import { types } from 'node:util';
import { ErrorKind, TestError } from '../../src/errors/test-error.js';
import { Origin } from '../../src/source/origin.js';
import type { CaseSpec } from '../../src/suites/tree.js';
import { isWebCollection } from '../../src/values/built-in-state.js';
import { isData } from '../../src/values/clone.js';
import { DataState } from '../../src/values/data-state.js';
import { className } from '../../src/values/kinds.js';

/** Whether an object is safe to restore. Resetting the fields of a connection, promise or platform object breaks it. */
function isRestorable(value: object): boolean {
  if (isData(value) || isWebCollection(value) || value instanceof URL) return true;
  if (types.isProxy(value) || value instanceof EventEmitter || value instanceof EventTarget) return false;
  return types.isMap(value) || types.isSet(value) || types.isTypedArray(value) || !(Symbol.toStringTag in value);
}

/** Saves a test's `@cases`, `@matrix` and `params` values, so that a retry gets them as the first attempt did. */
export class TableValues {
  private readonly state: DataState;

  constructor(private readonly spec: CaseSpec) {
    const params = spec.plan.steps.flatMap(({ definition: { params, scope }, paramIndex = 0 }) =>
      params && scope === 'test' ? [params[paramIndex]] : [],
    );
    this.state = new DataState([spec.given, params], isRestorable);
  }

  /** Restores the values in place, so that constants keep their identity. Returns an error if that is impossible. */
  restore(): TestError | undefined {
    const changed = this.state.restore();
    if (!changed) return undefined;
    const message = `not run again: the attempt changed a value of its table (${className(changed)}) in a way that cannot be undone; make that value in a fixture or in the test`;
    return new TestError(ErrorKind.Custom, message, { origin: Origin.at(this.spec.locate()) });
  }
}
