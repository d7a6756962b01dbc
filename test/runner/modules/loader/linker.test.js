import 'tsx/esm';
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { compileFunction } from 'node:vm';

const { toFunction } = await import('../../../../runner/modules/compiler/to-function.js');
const { Linker } = await import('../../../../runner/modules/loader/linker.js');
const { ModuleRecord } = await import('../../../../runner/modules/loader/registry.js');

function createLinker(graph, { checksNames = true, types = [] }) {
  return new Linker({
    registry: { bindingReaders: new Map() },
    checksNames,
    open: (name) => graph.record(name),
    import: (name) => nextTurn().then(() => graph.import(name)),
    isType: (_specifier, _importer, name) => types.includes(name),
    executableOf: ({ target }) => graph.compile(target.id),
    scopeOf: () => [],
    *fill({ target, namespace }, sync) {
      const exports = graph.modules[target.id](sync);
      if (exports === false) return false;
      Object.assign(namespace, exports instanceof Promise ? yield exports : exports);
      return true;
    },
  });
}

/**
 * Modules in memory, by name. A string is the source of an ES module, which may call `log(value)` and await
 * `gate(name)`. A function stands for a package or a mock factory, and returns the exports or a promise of them.
 */
class Graph {
  log = [];
  #records = new Map();
  #gates = new Map();

  constructor(modules, options = {}) {
    this.modules = modules;
    this.linker = createLinker(this, options);
  }

  record(name) {
    if (!this.#records.has(name))
      this.#records.set(name, new ModuleRecord({ id: name, kind: 'source', file: name, query: '' }));
    return this.#records.get(name);
  }

  compile(name) {
    if (typeof this.modules[name] !== 'string') return undefined;
    const { code, info } = toFunction(this.modules[name], { format: 'module' });
    const make = compileFunction(`return ${code}`, ['log', 'gate'])(
      (value) => this.log.push(value),
      (gate) => this.gate(gate),
    );
    return { file: name, code, info, make };
  }

  /** Returns a promise that `open(name)` resolves. */
  gate(name) {
    if (!this.#gates.has(name)) {
      const gate = {};
      gate.promise = new Promise((resolve) => Object.assign(gate, { resolve }));
      this.#gates.set(name, gate);
    }
    return this.#gates.get(name).promise;
  }

  async open(name) {
    this.gate(name);
    this.#gates.get(name).resolve();
    await nextTurn();
  }

  async import(name) {
    await this.linker.evaluate(this.record(name));
    return this.record(name).namespace;
  }

  require(name) {
    assert.equal(this.linker.evaluate(this.record(name), true), undefined);
    return this.record(name).namespace;
  }
}

const rejectionOf = (promise) =>
  promise.then(
    () => assert.fail('it did not reject'),
    (error) => error,
  );

describe('order', () => {
  const DIAMOND = {
    main: "log('main'); import 'left'; import 'right';",
    left: "import 'shared'; log('left');",
    right: "import 'shared'; log('right');",
    shared: "log('shared');",
  };

  test('is depth first, each module once, and needs no promise', () => {
    const graph = new Graph(DIAMOND);
    assert.equal(graph.linker.evaluate(graph.record('main')), undefined);
    assert.deepEqual(graph.log, ['shared', 'left', 'right', 'main']);
  });

  test('leaves out what an earlier import has evaluated', async () => {
    const graph = new Graph(DIAMOND);
    for (const name of ['right', 'main', 'main']) await graph.import(name);
    assert.deepEqual(graph.log, ['shared', 'right', 'left', 'main']);
  });

  for (const [what, last] of [
    ['is synchronous', '0'],
    ['ends in a top-level await', 'await 0'],
  ])
    test(`holds for a chain that is deeper than the call stack and ${what}`, async () => {
      const graph = new Graph({ 12000: `export const n = ${last};` });
      const link = new Graph({ link: "import { n as m } from 'next'; export const n = m + 1;" }).compile('link');
      const compile = graph.compile.bind(graph);
      graph.compile = (name) =>
        name === '12000'
          ? compile(name)
          : { ...link, info: { ...link.info, imports: [{ specifier: String(Number(name) + 1), names: ['n'] }] } };
      assert.equal((await graph.import('0')).n, 12000);
    });

  test('waits for a package that loads asynchronously', async () => {
    const graph = new Graph({
      main: "import { n } from 'package'; import 'next'; log(n);",
      package: () => graph.gate('package').then(() => ({ n: 1 })),
      next: "log('next');",
    });
    const main = graph.import('main');
    await nextTurn();
    assert.deepEqual(graph.log, []);
    await graph.open('package');
    await main;
    assert.deepEqual(graph.log, ['next', 1]);
  });

  test('holds for a package that the host hands back to be evaluated as source', async () => {
    const graph = new Graph({
      main: "import { n } from 'package'; log(n);",
      package() {
        graph.modules.package = "log('package'); export const n = 1;";
        return false;
      },
    });
    await graph.import('main');
    assert.deepEqual(graph.log, ['package', 1]);
  });
});

describe('a cycle', () => {
  test('evaluates its entry last, and its bindings are live', async () => {
    const graph = new Graph({
      a: "import { read } from 'b'; log('a'); export let n = 1; log(read()); n++; log(read());",
      b: "import { n } from 'a'; log('b'); export const read = () => n;",
    });
    await graph.import('a');
    assert.deepEqual(graph.log, ['b', 'a', 1, 2]);
  });

  test('may call hoisted functions, even of a module whose turn has not come', async () => {
    const graph = new Graph({
      a: "import 'b'; import { late } from 'c'; export function early() { return late(); }",
      b: "import { early } from 'a'; log(early());",
      c: "log('c'); export function late() { return 'late'; }",
    });
    await graph.import('a');
    assert.deepEqual(graph.log, ['late', 'c']);
  });

  test('throws when a constant is read before it is initialised', async () => {
    const graph = new Graph({ a: "import 'b'; export const n = 1;", b: "import { n } from 'a'; log(n);" });
    await assert.rejects(graph.import('a'), { name: 'ReferenceError', message: /'n' before initialization/ });
  });

  test('of `export *` gives each module all names but the default', async () => {
    const graph = new Graph({
      a: "export * from 'b'; export * from 'c'; export const a = 1;",
      b: "export * from 'a'; export const b = 2;",
      c: 'export const c = 3; export default 4;',
    });
    for (const name of ['a', 'b']) assert.deepEqual({ ...(await graph.import(name)) }, { a: 1, b: 2, c: 3 });
  });
});

describe('top-level await', () => {
  test('holds back importers, and not siblings', async () => {
    const graph = new Graph({
      main: "import 'slow'; import 'user'; import 'sibling'; log('main');",
      slow: "log('slow begins'); await gate('slow'); log('slow ends');",
      user: "import 'slow'; log('user');",
      sibling: "log('sibling');",
    });
    const main = graph.import('main').then(() => graph.log.push('imported'));
    await nextTurn();
    assert.deepEqual(graph.log, ['slow begins', 'sibling']);
    await graph.open('slow');
    await main;
    assert.deepEqual(graph.log.slice(2), ['slow ends', 'user', 'main', 'imported']);
  });

  test('in two dependencies may finish in either order', async () => {
    const graph = new Graph({
      main: "import 'a'; import 'b'; log('main');",
      a: "await gate('a'); log('a');",
      b: "await gate('b'); log('b');",
    });
    const main = graph.import('main');
    await graph.open('b');
    assert.deepEqual(graph.log, ['b']);
    await graph.open('a');
    await main;
    assert.deepEqual(graph.log, ['b', 'a', 'main']);
  });

  test('in a cycle does not deadlock', async () => {
    const graph = new Graph({ a: "import 'b'; await 0; log('a');", b: "import 'a'; await 0; log('b');" });
    await graph.import('a');
    assert.deepEqual(graph.log, ['b', 'a']);
  });

  test('may wait for a dynamic import', async () => {
    const graph = new Graph({ main: "log((await import('late')).n);", late: 'export const n = await 1;' });
    await graph.import('main');
    assert.deepEqual(graph.log, [1]);
  });
});

describe('a failure', () => {
  for (const [when, code] of [
    ['at once', ''],
    ['after an await', 'await 0;'],
  ])
    test(`${when} is cached: every importer gets the same error, and none runs`, async () => {
      const graph = new Graph({
        broken: `log('broken'); ${code} throw new Error('boom');`,
        first: "import 'broken'; log('first');",
        second: "import 'broken'; log('second');",
      });
      const error = await rejectionOf(graph.import('first'));
      assert.equal(error.message, 'boom');
      for (const name of ['first', 'second', 'broken']) {
        assert.equal(await rejectionOf(graph.import(name)), error);
        assert.throws(
          () => graph.require(name),
          (thrown) => thrown === error,
        );
      }
      assert.deepEqual(graph.log, ['broken']);
    });

  test('leaves the siblings usable, whether they had run or not', async () => {
    const graph = new Graph({
      main: "import 'before'; import 'broken'; import 'after';",
      before: "log('before');",
      broken: "throw new Error('boom');",
      after: "log('after');",
    });
    await assert.rejects(graph.import('main'), /boom/);
    assert.deepEqual(graph.log, ['before']);
    for (const name of ['before', 'after']) await graph.import(name);
    assert.deepEqual(graph.log, ['before', 'after']);
  });
});

describe('a missing name', () => {
  const MISSING = { name: 'SyntaxError', message: /'lib' does not provide an export named 'cuont'/ };
  const lib = 'export const count = 1;';

  test('is a SyntaxError before the importer runs', async () => {
    const graph = new Graph({ main: "import { cuont } from 'lib'; log(cuont);", lib });
    await assert.rejects(graph.import('main'), MISSING);
    assert.deepEqual(graph.log, []);
  });

  test('is undefined if the host does not check names', async () => {
    const graph = new Graph({ main: "import { cuont } from 'lib'; log(cuont);", lib }, { checksNames: false });
    await graph.import('main');
    assert.deepEqual(graph.log, [undefined]);
  });

  test('that is re-exported is an error too, unless it is a type', async () => {
    const modules = { main: "export { count, cuont } from 'lib';", lib };
    await assert.rejects(new Graph(modules).import('main'), MISSING);
    assert.deepEqual({ ...(await new Graph(modules, { types: ['cuont'] }).import('main')) }, { count: 1 });
  });

  test('in a cycle is checked only once all of the names are known', async () => {
    const modules = (name) => ({
      lib: "import 'user'; export * from 'package';",
      user: `import { ${name} } from 'lib'; export const read = () => ${name};`,
      package: () => ({ count: 1 }),
    });
    await assert.rejects(new Graph(modules('cuont')).import('lib'), MISSING);
    const graph = new Graph(modules('count'));
    await graph.import('lib');
    assert.equal(graph.require('user').read(), 1);
  });
});

describe('concurrent loads', () => {
  for (const [when, code] of [
    ['at a module with top-level await', 'await 0;'],
    ['while a package is loading', ''],
  ]) {
    const sharing = (loadPackage) => {
      const graph = new Graph({
        a: "import 'shared'; log('a');",
        b: "import 'shared'; log('b');",
        shared: `import 'package'; ${code} log('shared');`,
        package: () => graph.gate('package').then(loadPackage),
      });
      return graph;
    };

    test(`that meet ${when} both wait for the shared module`, async () => {
      const graph = sharing(() => ({}));
      const both = Promise.all([graph.import('a'), graph.import('b')]);
      await nextTurn();
      await graph.open('package');
      await both;
      assert.deepEqual(graph.log, ['shared', 'a', 'b']);
    });

    test(`that meet ${when} both fail when the shared module does`, async () => {
      const reason = new Error('boom');
      const graph = sharing(() => Promise.reject(reason));
      const both = Promise.allSettled([graph.import('a'), graph.import('b')]);
      await nextTurn();
      await graph.open('package');
      assert.deepEqual(await both, Array(2).fill({ status: 'rejected', reason }));
      assert.deepEqual(graph.log, []);
    });
  }

  test('that would wait for each other do not deadlock', async () => {
    const graph = new Graph({ a: "import 'b'; await 0; log('a');", b: "import 'a'; await 0; log('b');" });
    await Promise.all([graph.import('a'), graph.import('b')]);
    assert.deepEqual(graph.log, ['b', 'a']);
  });

  test('of one module both wait for its top-level await', async () => {
    const graph = new Graph({ slow: "await gate('slow'); log('slow');" });
    const load = () => graph.import('slow').then(() => graph.log.push('imported'));
    const first = load();
    await nextTurn();
    const second = load();
    await nextTurn();
    await graph.open('slow');
    await Promise.all([first, second]);
    assert.deepEqual(graph.log, ['slow', 'imported', 'imported']);
  });

  test('that enter one cycle from opposite ends, each after a package, do not deadlock', async () => {
    const graph = new Graph({
      a: "import 'packageA'; import 'b'; log('a');",
      b: "import 'packageB'; import 'a'; log('b');",
      packageA: () => graph.gate('a'),
      packageB: () => graph.gate('b'),
    });
    const both = Promise.all([graph.import('a'), graph.import('b')]);
    await graph.open('a');
    await graph.open('b');
    assert.deepEqual(graph.log, ['b', 'a']);
    await both;
  });

  test('do not deadlock when a package imports a module whose own load then reaches that package', async () => {
    const graph = new Graph({
      main: "import 'package'; log('main');",
      package: () => graph.gate('package').then(() => graph.import('plugin')),
      plugin: "import 'other'; import 'package'; log('plugin');",
      other: () => graph.gate('other'),
    });
    const both = Promise.all([graph.import('main'), graph.import('plugin')]);
    await graph.open('package');
    await graph.open('other');
    assert.deepEqual(graph.log, ['plugin', 'main']);
    await both;
  });

  test('do not deadlock when a package imports the module that is waiting for it', async () => {
    const graph = new Graph({
      main: "import 'package'; log('main');",
      package: () => nextTurn().then(() => graph.import('plugin')),
      plugin: "import 'main'; log('plugin');",
    });
    await graph.import('main');
    assert.deepEqual(graph.log, ['plugin', 'main']);
  });
});

describe('require', () => {
  test('evaluates at once, and asks the host to load packages synchronously', () => {
    const graph = new Graph({ main: "export { sync } from 'package';", package: (sync) => ({ sync }) });
    assert.equal(graph.require('main').sync, true);
  });

  test('throws for top-level await anywhere in the graph, and a later import still works', async () => {
    const graph = new Graph({
      main: "import { n } from 'slow'; log(n);",
      slow: "log('slow'); export const n = await 1;",
    });
    for (const name of ['main', 'slow'])
      assert.throws(() => graph.require(name), { code: 'ERR_REQUIRE_ASYNC_MODULE', message: /slow uses top-level/ });
    assert.deepEqual(graph.log, []);
    await graph.import('main');
    assert.deepEqual(graph.log, ['slow', 1]);
    assert.equal(graph.require('slow').n, 1);
  });

  test('throws while a dependency is still in its top-level await', async () => {
    const graph = new Graph({ main: "import 'slow'; log('main');", slow: "await gate('slow');" });
    const slow = graph.import('slow');
    await nextTurn();
    assert.throws(() => graph.require('main'), { code: 'ERR_REQUIRE_ASYNC_MODULE' });
    await graph.open('slow');
    await slow;
    graph.require('main');
    assert.deepEqual(graph.log, ['main']);
  });

  test('does not wait for a module that another load is evaluating', async () => {
    const graph = new Graph({
      main: "import 'package'; export function hoisted() { return 1; }",
      package: () => graph.gate('package'),
    });
    const main = graph.import('main');
    assert.equal(graph.require('main').hoisted(), 1);
    await graph.open('package');
    await main;
  });
});
