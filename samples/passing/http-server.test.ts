import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { check, eq, fixture, type TestResult, test } from 'decotest';

export class GreetingServerTests {
  @fixture({ scope: 'module' })
  async *origin(): AsyncGenerator<string> {
    const server = createServer((request, response) => {
      const name = /^\/hello\/(\w+)$/.exec(request.url ?? '')?.[1];
      response.writeHead(name ? 200 : 404).end(JSON.stringify({ greeting: name && `Hello, ${name}` }));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    yield `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

    // The teardown: it runs after the last test, however the tests ended.
    server.close().closeAllConnections();
    await once(server, 'close');
  }

  @test
  async greetsByName(origin: string, signal: AbortSignal): Promise<TestResult> {
    const response = await fetch(`${origin}/hello/ada`, { signal });
    check(response.status).satisfies(eq(200)).orThrow();
    return check(response.json()).resolvesTo(eq({ greeting: 'Hello, ada' }));
  }

  @test
  async knowsNoOtherPath(origin: string): Promise<TestResult> {
    return check((await fetch(`${origin}/other`)).status).satisfies(eq(404));
  }
}
