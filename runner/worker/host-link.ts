import type { ErrorData } from '../../src/errors/error-data.js';
import type { TestError } from '../../src/errors/test-error.js';
import type { FixtureDefinition } from '../../src/fixtures/definition.js';
import { setupStage } from '../../src/fixtures/instance.js';
import type { PlanStep } from '../../src/fixtures/plan.js';
import { lazyModule } from '../../src/platform/lazy.js';
import { Ok } from '../../src/result/result.js';
import { relativePath } from '../../src/source/location.js';
import type { Stage } from '../../src/steps/stage.js';
import type { PlannedTest } from '../engine/plan.js';
import type { Supervisor } from '../engine/run.js';
import { reviveError, type TestRef, type TraceEntry } from '../events/report.js';
import { sharedSetupKey } from '../protocol/messages.js';
import type { Channel } from './channel.js';
import { FreshModules, type Isolation } from './isolation/isolation.js';

const v8 = lazyModule<typeof import('node:v8')>('node:v8');

/** Reports each stage of the engine to the host, and requests run-scoped fixtures from it. */
export class HostLink implements Supervisor {
  brokenSetups: Record<string, ErrorData> | undefined;

  isolation: Isolation | undefined;
  private readonly lostClasses = new Map<string, string[]>();

  constructor(private readonly channel: Channel) {}

  onStage(stage: Stage): void {
    this.channel.post({ type: 'stage', stage });
    this.channel.flush();
  }

  beforeTeardown(errors: readonly TestError[]): void {
    this.channel.post({ type: 'beforeTeardown', errors: errors.map((error) => error.toJSON()) });
  }

  onTrace({ id }: TestRef, entry: TraceEntry): void {
    this.channel.post({ type: 'trace', id, entry });
    this.channel.flush();
  }

  noteForStep({ key, definition }: PlanStep): string | undefined {
    const lost = this.lostClasses.get(key)?.join(', ');
    return lost
      ? `\`${definition.name}\` arrived as plain data, without the methods and private fields of ${lost}, because its scope is 'run'; give plain data and make the instance in a 'worker' fixture`
      : undefined;
  }

  get processNote(): string | undefined {
    return this.isolation?.note;
  }

  buildingForWorker({ declaredIn }: FixtureDefinition, file: string | undefined): (() => void) | undefined {
    // No other file can use a fixture that the test file itself declares.
    const module = declaredIn?.();
    return module && file && relativePath(module) === file && this.isolation instanceof FreshModules
      ? undefined
      : this.isolation?.share(module);
  }

  takeOutput(): string {
    return this.channel.takeOutput();
  }

  substitute(step: PlanStep, { ref }: PlannedTest, isRetry: boolean): (() => unknown) | undefined {
    const broken = this.brokenSetups?.[sharedSetupKey(ref.suite, setupStage(step, 0))];
    if (broken) {
      return () => {
        throw reviveError({ ...broken, context: [] });
      };
    }
    if (step.definition.scope !== 'run') return undefined;
    return async () => {
      const reply = await this.channel.ask({
        type: 'need',
        request: { file: ref.file as string, testId: ref.id, key: step.key, isRetry },
      });
      if ('error' in reply) throw reviveError(reply.error);
      this.lostClasses.set(step.key, reply.lostClasses);
      return Ok(v8().deserialize(Buffer.from(reply.value, 'base64')));
    };
  }
}
