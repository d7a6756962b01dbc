import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, Project, source } from '../../../support/project.js';

describe('what front ends import', { concurrency: 2 }, () => {
  for (const type of ['module', 'commonjs']) {
    test(`aliases, styles and assets (${type})`, async () => {
      const project = oneFile(
        `import { existsSync } from 'node:fs'; import '@/a.css'; import styles, { big } from '@/a.module.scss'; import logo from '@/logo.png';
        import text from './src/a.css?raw'; import { one } from '@/one'; import { join } from 'paths';
        checkEqual([styles['two-words'], big, existsSync(logo), text, one, typeof join], ['two-words', 'big', true, 'a {}', 1, 'function']);`,
        {
          'package.json': { type, decotest: { alias: { '@': './src', paths: 'node:path' } } },
          'src/a.css': 'a {}',
          'src/a.module.scss': '.big {}',
          'src/logo.png': '',
          'src/one.ts': 'export const one = 1;',
        },
      );
      assertAllPassed(await project.run(), 1);
      assert.match(
        (await project.write({ 'a.test.ts': "import './gone.css';" }).run()).errors[0].message,
        /Cannot find module.*gone.css/,
      );
    });
  }

  test('a solution-style tsconfig with `paths` hands each file to the project that includes it', async () => {
    const project = new Project({
      'tsconfig.json': {
        files: [],
        references: [{ path: './tsconfig.app.json' }],
        compilerOptions: { paths: { '@/*': ['./src/*'] } },
      },
      'tsconfig.app.json': { include: ['src'], compilerOptions: { jsx: 'react-jsx', jsxImportSource: '@/rt' } },
      'src/rt/jsx-runtime.ts': 'export const jsx = (tag) => tag;',
      'src/a.test.tsx': source("checkEqual(<b />, 'b');"),
    });
    assertAllPassed(await project.run(), 1);
  });

  for (const environment of ['jsdom', 'happy-dom']) {
    test(`${environment}: each file has an empty page, Testing Library keeps its hold on it, and a listener's error fails the test`, async () => {
      const body =
        source(`import { fireEvent, render, screen } from '@testing-library/react'; import { useState } from 'react';
        const Counter = () => { const [n, set] = useState(0); return <button onClick={() => set(n + 1)}>{n}</button>; };
        export class T {
          @test({ timeout: 60000 }) counts() {
            checkEqual([document.body.innerHTML, localStorage.length, location.pathname, document.cookie, window.flag], ['', 0, '/', '', undefined]);
            render(<Counter />); fireEvent.click(screen.getByRole('button')); checkEqual(screen.getByRole('button').textContent, '1');
            localStorage.setItem('a', 'b'); history.pushState(null, '', '/next'); document.cookie = 'a=b'; window.flag = 1; log(process.pid);
          }
          @test throws() { document.addEventListener('ping', () => { throw new Error('in a listener'); }); document.dispatchEvent(new Event('ping')); }
        }`);
      const project = new Project({
        'tsconfig.json': { compilerOptions: { jsx: 'react-jsx' } },
        'a.test.tsx': body,
        'b.test.tsx': body,
      });
      for (const name of [environment, 'react', '@testing-library']) project.link(name);
      const { tests } = await project.run(['-j', '1', '--isolate=modules', '--environment', environment]);
      assert.deepEqual(
        tests.map(({ errors }) => errors.map(({ message }) => message)),
        [[], ['in a listener'], [], ['in a listener']],
      );
      assert.equal(project.log[0], project.log[1]);
    });
  }

  test('an environment that is not installed is named, with the command', async () => {
    const { errors } = await oneFile('checkTrue(true);').run(['--environment', 'jsdom']);
    assert.match(errors[0].message, /npm install --save-dev jsdom/);
  });
});
