import { currentContext } from '../../src/context/async-context.js';
import type { ErrorData } from '../../src/errors/error-data.js';
import type { TestError } from '../../src/errors/test-error.js';
import type { FixtureDefinition } from '../../src/fixtures/definition.js';
import { setupStage } from '../../src/fixtures/instance.js';
import type { PlanStep } from '../../src/fixtures/plan.js';
import type { Claim, Lease } from '../../src/fixtures/semaphores.js';
import { lazyModule } from '../../src/platform/lazy.js';
import { realTime } from '../../src/platform/real-time.js';
import { Ok } from '../../src/result/result.js';
import { relativePath } from '../../src/source/location.js';
import type { Stage } from '../../src/steps/stage.js';
import { replace, type Undo } from '../../src/values/replace.js';
import type { PlannedTest } from '../engine/plan.js';
import type { Supervisor } from '../engine/run.js';
import { reviveError, type TestRef, type TraceEntry } from '../events/report.js';
import { type FixtureReply, sharedSetupKey } from '../protocol/messages.js';
import type { Channel } from './channel.js';
import { FreshModules, type Isolation } from './isolation/isolation.js';

const v8 = lazyModule<typeof import('node:v8')>('node:v8');

const HEARTBEAT_MS = 200;

/** Reports each stage of the engine to the host, and requests run-scoped fixtures from it. */
export class HostLink implements Supervisor {
  brokenSetups: Record<string, ErrorData> | undefined;

  isolation: Isolation | undefined;
  /** What was printed while tests overlapped, and belongs to none of them. */
  private strayOutput = '';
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
    const text = this.strayOutput + this.channel.takeOutput();
    this.strayOutput = '';
    return text;
  }

  /** No one stage explains a stall now, so a heartbeat shows the host that the process is not blocked. */
  beginOverlap(): () => void {
    let timer: unknown;
    const beat = (): void => {
      this.channel.post({ type: 'overlap', isOn: true });
      this.channel.flush();
      timer = (realTime.setTimeout(beat, HEARTBEAT_MS) as NodeJS.Timeout).unref();
    };
    beat();
    const undos = [process.stdout, process.stderr].map((stream) => this.splitByTest(stream));
    return () => {
      realTime.clearTimeout(timer);
      for (const undo of undos) undo();
      this.channel.post({ type: 'overlap', isOn: false });
    };
  }

  /** Gives each write to the test that makes it. It still goes through the output file, which survives a crash. */
  private splitByTest(stream: NodeJS.WriteStream): Undo {
    return replace(stream, '_write', (write) => (...args) => {
      this.strayOutput += this.channel.takeOutput();
      write.apply(stream, args);
      const text = this.channel.takeOutput();
      if (!currentContext().captureOutput?.(text)) this.strayOutput += text;
    });
  }

  acquire(claims: readonly Claim[], holder: string, test: TestRef): Lease {
    const { id, reply, cancel } = this.channel.ask((id) => ({ type: 'acquire', id, claims, holder, test }));
    const release = (): void => {
      cancel();
      this.channel.send({ type: 'release', id });
    };
    return { granted: reply.then(() => {}), release };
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
      const request = { file: ref.file as string, testId: ref.id, key: step.key, isRetry };
      const reply = (await this.channel.ask((id) => ({ type: 'need', id, request })).reply) as FixtureReply;
      if ('error' in reply) throw reviveError(reply.error);
      this.lostClasses.set(step.key, reply.lostClasses);
      return Ok(v8().deserialize(Buffer.from(reply.value, 'base64')));
    };
  }
}
