// Vue, Svelte and Solid through their own Vite plug-ins. This downloads from the registry that npm is set to.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { assertAllPassed, Project, projectFiles, repository, until } from '../../../support/project.js';

/** Versions that run on Node 20. */
const dependencies = {
  '@solidjs/testing-library': '0.8',
  '@sveltejs/vite-plugin-svelte': '6',
  '@testing-library/svelte': '5',
  '@vitejs/plugin-vue': '6',
  '@vue/test-utils': '2.4',
  jsdom: '26',
  'solid-js': '1',
  svelte: '5',
  typescript: '5',
  vite: '7',
  'vite-plugin-solid': '2',
  vitest: '4',
  vue: '3',
};
const COMPONENTS = { vue: 'src/Counter.vue', svelte: 'src/Counter.svelte', solid: 'src/Counter.tsx' };
const VITEST = ['--compat', 'vitest', '*.spec.*'];
const MODES = { 'vite: true': ['--config', 'own.config.ts'], '--compat vitest': VITEST };

// The plug-ins look in package.json for the packages that they must compile.
const manifest = { type: 'module', dependencies };
const project = new Project(
  {
    ...projectFiles('frameworks'),
    'package.json': manifest,
    '.gitignore': 'node_modules\ncoverage\n',
    ...Object.fromEntries(Object.keys(COMPONENTS).map((name) => [`${name}/package.json`, manifest])),
  },
  { link: false },
);
const lineOf = (file, text) =>
  project
    .read(file)
    .split('\n')
    .findIndex((line) => line.includes(text)) + 1;

/** Changes a file until the test ends. */
function edit(t, file, from, to) {
  const original = project.read(file);
  assert.ok(original.includes(from), `${file} has no ${from}`);
  project.write({ [file]: original.replace(from, to) });
  t.after(() => project.write({ [file]: original }));
}

before(async () => {
  const { code, text } = await project.shell('npm install --no-audit --no-fund', { inherit: true });
  assert.equal(code, 0, text);
  project.link('decotest', repository);
  await project.git('init');
  await project.git('add', '.');
  await project.git('commit', '-m', 'start');
});

for (const [mode, args] of Object.entries(MODES))
  describe(mode, () => {
    const runVue = (...more) => project.run([...args, ...more], { cwd: 'vue' });

    for (const [cwd, component] of Object.entries(COMPONENTS))
      test(`mounts a ${cwd} component, and a failure points into it`, async () => {
        const report = await project.run(args, { cwd });
        assert.deepEqual([report.errors, report.doubts], [[], undefined]);
        assert.deepEqual(report.test('counts').errors, []);
        const [{ message, rendered }] = report.test('throws').errors;
        assert.match(message, /too many/);
        assert.ok(rendered.includes(`${component}:${lineOf(`${cwd}/${component}`, 'too many')}:`), rendered);
      });

    test('coverage counts the lines of a .vue file, also of one that no test loads', async () => {
      assertAllPassed(await runVue('-t', 'counts', '--coverage'), 1);
      const records = project.read('vue/coverage/lcov.info').split('end_of_record');
      const hits = (file, text) =>
        new RegExp(`^DA:${lineOf(`vue/${file}`, text)},(\\d+)`, 'm').exec(
          records.find((one) => one.includes(file)),
        )?.[1];
      assert.deepEqual(
        ['+= step', 'too many', 'count.value = 0'].map((text) => hits('src/Counter.vue', text)),
        ['1', '0', '0'],
      );
      assert.equal(hits('src/Unused.vue', 'const word'), '0');
    });

    test('--changed and the cache follow a type that a component takes its props from', async (t) => {
      edit(t, 'vue/src/Unused.vue', '<b>', '<b >');
      assert.deepEqual((await runVue('--changed')).tests, []);
      edit(t, 'vue/src/props.ts', 'label:', 'title:');
      assert.equal((await runVue('--changed')).test('counts').status, 'failed');
    });

    test("--watch reruns after an edit to a component, and to Vite's config", async (t) => {
      const running = project.startCli([...args, '--watch', '-t', 'counts'], { cwd: 'vue' });
      t.after(() => running.child.kill() && running.done);
      const nextSummary = async (action) => {
        const summaries = () => [...running.stdout.matchAll(/(\d+) passed, /g)];
        const { length } = summaries();
        action();
        const summary = await until(
          () => summaries()[length],
          () => running.stdout + running.stderr,
        );
        return summary[1];
      };
      assert.equal(await nextSummary(() => {}), '1');
      const template = ['{{ label }} {{ count }}', '[[ label ]] [[ count ]]'];
      assert.equal(await nextSummary(() => edit(t, 'vue/src/Counter.vue', ...template)), '0');
      const delimiters = "vue({ template: { compilerOptions: { delimiters: ['[[', ']]'] } } })";
      assert.equal(await nextSummary(() => edit(t, 'vue/vite.config.ts', 'vue()', delimiters)), '1');
    });
  });

test('vi.mock replaces a component and a package', async (t) => {
  const tests = `import { ref } from 'vue'; import Counter from './src/Counter.vue'; import { expect, it, vi } from 'vitest';
    vi.mock('@/Counter.vue', () => ({ default: 'stub' }));
    vi.mock('vue', async (original) => ({ ...(await original()), ref: () => 'mocked' }));
    it('mocks', () => expect([Counter, ref()]).toEqual(['stub', 'mocked']));`;
  edit(t, 'vue/counter.spec.ts', project.read('vue/counter.spec.ts'), tests);
  assertAllPassed(await project.run(VITEST, { cwd: 'vue' }), 1);
});
