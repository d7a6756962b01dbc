import type { FixtureReply, FixtureRequest } from '../../protocol/messages.js';
import type { Batch } from './batch.js';
import type { FixtureBuilder } from './fixture-builder.js';

interface Owner {
  readonly builder: FixtureBuilder;
  readonly request: FixtureRequest;
  value?: string;
}

/** Has each run-scoped fixture built once. Projects share it unless their `env` differs, which it might read. */
export class RunFixtures {
  /** Oldest first. A fixture needs only those of its own builder or of older ones. */
  private readonly builders: { batch: Batch; builder: FixtureBuilder }[] = [];
  private readonly ownersByEnv = new Map<string, Map<string, Owner>>();

  async request(request: FixtureRequest, batch: Batch, newBuilder: () => FixtureBuilder): Promise<FixtureReply> {
    const env = JSON.stringify(Object.entries(batch.launch.env ?? {}).sort());
    const owners = this.ownersByEnv.get(env) ?? new Map<string, Owner>();
    this.ownersByEnv.set(env, owners);
    let owner = owners.get(request.key);
    if (!owner) {
      // A key contains the keys of the fixture's inputs.
      const inputs = [...owners].flatMap(([key, { builder }]) => (request.key.includes(key) ? builder : []));
      const newest = this.builders.findLast((one) => one.batch === batch || inputs.includes(one.builder));
      if (newest?.batch !== batch) this.builders.push({ batch, builder: newBuilder() });
      owner = { builder: this.builders.findLast((one) => one.batch === batch)?.builder as FixtureBuilder, request };
      owners.set(request.key, owner);
    }
    const { builder } = owner;
    const built = [...owners].flatMap(([key, other]) =>
      other.builder !== builder && other.value ? [[key, other.value]] : [],
    );
    const reply = await builder.request({
      ...owner.request,
      isRetry: request.isRetry,
      built: Object.fromEntries(built),
    });
    if ('value' in reply) owner.value = reply.value;
    return reply;
  }

  async finish(failed: boolean): Promise<void> {
    for (const { builder } of this.builders.toReversed()) await builder.finish(failed);
  }
}
