// Generates module graphs from a seed, runs them under Node and under decotest, and compares what they log.
import assert from 'node:assert/strict';
import { assertAllPassed, Project } from './project.js';
import { seeded } from './random.js';

const NAMES = ['a', 'b', 'c'];

/** The modules that loading one also loads, itself included. */
function closureOf(module) {
  const reached = new Set([module]);
  for (const { targets } of reached) for (const target of targets) reached.add(target);
  return [...reached];
}

function isInCycle(module) {
  return module.targets.some((target) => closureOf(target).includes(module));
}

function planOf({ below, chance, pick }) {
  const [awaiting, throwing, commonJs, cycles] = [pick([0, 0.2, 0.5]), pick([0, 0, 0.15]), pick([0, 0.3]), chance(0.7)];
  const modules = Array.from({ length: 3 + below(6) }, (_none, index) => {
    const isCommonJs = index > 0 && chance(commonJs);
    const extension = isCommonJs ? pick(['cjs', 'js']) : pick(['mjs', 'js']);
    const names = [...NAMES.filter(() => chance(0.4)), `own${index}`];
    const awaits = !isCommonJs && chance(awaiting) ? 1 + below(3) : 0;
    return { index, file: `${index}.${extension}`, isCommonJs, names, awaits, throws: chance(throwing), targets: [] };
  });
  for (const module of modules.filter(({ isCommonJs }) => !isCommonJs)) {
    const choices = cycles ? modules : modules.slice(module.index + 1);
    for (let count = below(3) + Number(module.index === 0); count > 0 && choices.length > 0; count--)
      module.targets.push(pick(choices));
  }
  for (const module of modules.filter(({ isCommonJs }) => isCommonJs)) {
    // Node's versions differ on `require` of an ES module that a pending import has linked, so none is required here.
    const choices = modules.filter((other) => other.isCommonJs && other !== module);
    if (choices.length > 0 && chance(0.5)) module.targets.push(pick(choices));
  }
  return modules;
}

function esModuleOf(module, modules, { chance, pick }) {
  const { index, names, targets } = module;
  const [head, reads, exported] = [[], [], new Set(names)];
  for (const [n, target] of targets.entries()) {
    const from = `from './${target.file}';`;
    // decotest knows the names of CommonJS only once it has run, so it would report a wrong one later than Node does,
    // and a cycle could list a namespace before `export *` has added them.
    const mayBeWrong = chance(0.2) && !closureOf(target).some(({ isCommonJs }) => isCommonJs);
    const name = pick(mayBeWrong ? NAMES : target.names);
    const alias = pick(NAMES);
    const kind = pick(['bare', 'named', 'named', 'default', 'namespace', 'star', 'star', 'star', 'from', 'all']);
    if (kind === 'named') head.push(`import { ${name} as v${n} } ${from}`);
    else if (kind === 'default') head.push(`import v${n} ${from}`);
    else if (kind === 'namespace') head.push(`import * as v${n} ${from}`);
    else if (kind === 'star' && !(target.isCommonJs && modules.some(isInCycle))) head.push(`export * ${from}`);
    else if (kind === 'all') head.push(`export * as all${index}_${n} ${from}`);
    else if (kind === 'from' && !exported.has(alias)) head.push(`export { ${name} as ${alias} } ${from}`);
    else head.push(`import './${target.file}';`);
    if (kind === 'from') exported.add(alias);
    if (/named|default|namespace/.test(kind)) reads.push(`() => v${n}`);
  }
  const declare = (name, value = `'${index}.${name}'`) =>
    pick([
      `export const ${name} = ${value};`,
      `export var ${name} = ${value};`,
      `export function ${name}() { return ${value}; }`,
      `export let ${name} = 'first'; ${name} = ${value};`,
      `let local_${name} = ${value}; export { local_${name} as ${name} };`,
    ]);
  const others = modules.filter((other) => !closureOf(other).includes(module));
  // How long `import()` takes is unspecified, so it is awaited only where nothing else is waiting.
  const mayAwaitImport = others.length > 0 && modules.every((other) => other === module || !other.awaits);
  const pause = (step) =>
    `${mayAwaitImport && chance(0.5) ? `log(await attempt(() => import('./${pick(others).file}')));` : 'await 0;'} log('${index} resumes ${step}');`;
  return [
    ...head,
    `log('${index} begins', ${reads});`,
    ...Array.from({ length: module.awaits }, (_none, step) => pause(step)),
    ...names.map((name) => declare(name)),
    pick([`export default '${index}.default';`, `export default function () { return '${index}.default'; }`]),
    module.throws ? `throw new Error('from ${index}');` : '',
    `log('${index} ends', ${reads});`,
    chance(0.3) ? `later.push(() => import('./${pick(modules).file}'));` : '',
  ].join('\n');
}

function commonJsOf({ index, names, targets, throws }, modules, { chance, pick }) {
  return [
    `log('${index} begins');`,
    ...names.map((name) => `exports.${name} = '${index}.${name}';`),
    ...targets.map(({ file }) => `log('${index} requires', require('./${file}'));`),
    // Node runs CommonJS again after it has thrown, and its versions differ on what an import then gets.
    throws && !modules.some((other) => other.isCommonJs && other.targets.length > 0)
      ? `throw new Error('from ${index}');`
      : '',
    chance(0.3) ? `later.push(() => import('./${pick(modules).file}'));` : '',
  ].join('\n');
}

function graphOf(seed) {
  const random = seeded(seed);
  const modules = planOf(random);
  const sourceOf = (module) => (module.isCommonJs ? commonJsOf : esModuleOf)(module, modules, random);
  const files = Object.fromEntries(modules.map((module) => [module.file, sourceOf(module)]));
  // CommonJS requires the graph through this module, before any import has linked it.
  const waits = random.chance(0.3) ? 'await 0;' : '';
  files['leaf.mjs'] = `import './${random.pick(modules).file}'; ${waits} export const leaf = 1; export default 2;`;
  files['requires.cjs'] = "try { log(require('./leaf.mjs').leaf); } catch (error) { log(error.code ?? error.name); }";
  const entries = [modules[0], random.pick(modules), random.pick(modules)].map(({ file }) => file);
  const requires = random.chance(0.2);
  // V8 crashes on importing a module whose cycle has thrown during its top-level await.

  const isFragile =
    modules.some(({ throws }) => throws) && modules.some((module) => module.awaits && isInCycle(module));
  return { seed, files, isFragile, entries: requires ? ['requires.cjs', ...entries] : entries };
}

const DRIVER = `
  import { readFileSync, writeFileSync, writeSync } from 'node:fs';
  // Only newer versions of Node give the namespace of CommonJS this name.
  const keysOf = (object) => Object.keys(object).filter((key) => key !== 'module.exports');
  const namesOf = (namespace) => Reflect.ownKeys(namespace).filter((key) => typeof key === 'string' && key !== 'module.exports');
  function show(value, depth = 0) {
    try {
      if (typeof value === 'function') return show(value(), depth);
      if (typeof value !== 'object') return String(value);
      const keys = value[Symbol.toStringTag] === 'Module' ? namesOf(value) : keysOf(value);
      return depth > 1 ? '…' : '{' + keys.map((key) => key + ': ' + show(() => value[key], depth + 1)).join(', ') + '}';
    } catch (error) {
      return error.name;
    }
  }
  globalThis.attempt = (load) => load().then((namespace) => show(namespace), (error) => error.name === 'Error' ? error.message : error.name);
  const logs = {};
  for (const { seed, entries, isFragile } of JSON.parse(readFileSync('graphs.json'))) {
    const lines = (logs[seed] = []);
    // This shows which graph it was, should Node crash.
    if (process.env.LOGS === 'node.json') writeSync(1, seed + ' ');
    globalThis.log = (...values) => lines.push(values.map((value) => show(value)).join(' '));
    globalThis.later = entries.map((entry) => () => import('./' + seed + '/' + entry));
    for (const load of later) {
      const outcome = await attempt(load);
      // After a failure, the modules that are still in their top-level await go on.
      await new Promise(setImmediate);
      log(outcome);
      // What can be loaded after a graph has failed to link differs between versions of Node.
      if (outcome === 'SyntaxError' || lines.includes('SyntaxError')) break;
      if (isFragile && outcome.startsWith('from ')) break;
    }
  }
  writeFileSync(process.env.LOGS, JSON.stringify(logs));`;

export async function assertGraphsAgree(firstSeed, count) {
  const graphs = Array.from({ length: count }, (_none, index) => graphOf(firstSeed + index));
  const project = new Project({
    ...Object.fromEntries(
      graphs.flatMap(({ seed, files }) => Object.entries(files).map(([name, code]) => [`${seed}/${name}`, code])),
    ),
    'package.json': {},
    'graphs.json': graphs.map(({ files, ...graph }) => graph),
    'driver.mjs': DRIVER,
    'a.test.mjs': "import './driver.mjs'; import { checkTrue } from 'decotest/checks'; checkTrue(true);",
  });
  const [node, report] = await Promise.all([
    // Node reports an error of imported CommonJS twice, once as an unhandled rejection.
    project.node(['--no-warnings', '--unhandled-rejections=none', 'driver.mjs'], { env: { LOGS: 'node.json' } }),
    project.run(['--no-cache', '--timeout', '90000'], { env: { LOGS: 'decotest.json' } }),
  ]);
  assert.equal(node.code, 0, `after seed ${node.stdout.slice(-6)}: ${node.stderr}`);
  assertAllPassed(report, 1);
  const [expected, actual] = ['node.json', 'decotest.json'].map((name) => JSON.parse(project.read(name)));
  const different = graphs.filter(({ seed }) => String(actual[seed]) !== String(expected[seed]));
  const [{ seed, files, entries } = graphs[0]] = different.toSorted(
    (a, b) => expected[a.seed].length - expected[b.seed].length,
  );
  const sources = Object.entries(files).map(([name, code]) => `// ${name}\n${code}`);
  assert.deepEqual(
    actual[seed],
    expected[seed],
    `${different.length} graphs differ. Seed ${seed} loads ${entries}:\n${sources.join('\n')}\nNode:\n${expected[seed].join('\n')}\ndecotest:\n${actual[seed].join('\n')}`,
  );
  const all = Object.values(expected).flat();
  for (const sign of ['SyntaxError', 'ReferenceError', 'resumes', 'from '])
    assert.ok(
      all.some((line) => line.includes(sign)),
      `no graph has logged ${sign}`,
    );
}
