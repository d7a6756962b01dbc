import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { CORPUS } from '../../../support/corpus.js';
import { assertAllPassed, Project, TSX } from '../../../support/project.js';

const PRINT = 'Promise.resolve(result).then((value) => console.log(JSON.stringify(value)))';

describe('what loads under tsx loads the same', { concurrency: 2 }, () => {
  for (const [name, { only, links = {}, ...files }] of Object.entries(CORPUS)) {
    for (const type of only ? [only] : ['module', 'commonjs']) {
      test(`${name} (${type})`, async () => {
        const project = new Project({
          ...files,
          'package.json': { ...files['package.json'], type },
          'main.ts': `import { result } from './entry'; ${PRINT};`,
          'a.test.ts': `import { test } from 'decotest'; import { result } from './entry'; export class T { @test t() { return ${PRINT}; } }`,
        });
        for (const [name, target] of Object.entries(links)) project.link(name, project.path(target));
        const expected = await project.node([TSX, 'main.ts']);
        assert.equal(expected.code, 0, expected.text);
        const report = await project.run();
        assertAllPassed(report, 1);
        assert.equal(report.test('t').output, expected.stdout);
      });
    }
  }
});
