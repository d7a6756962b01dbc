// A project with `vite: true` and a small plug-in of its own.
import { assertAllPassed, oneFile } from './project.js';

/** Logs each start of Vite. The plug-in turns a `.shout` file, whose first line is a heading, into a module. */
export const config = (mark, { more = '', value = "''" } = {}) => `
  import { appendFileSync, readFileSync } from 'node:fs';
  import * as processes from 'node:child_process';
  import { imported } from './imported.js';
  appendFileSync('log.txt', 'vite\\n');
  const variable = process.env.flavour;
  ${more}
  export default {
    define: { __COPY__: { ...process.env } },
    plugins: [{
      name: 'shout',
      resolveId: (id) => (id === 'virtual:facts' ? '\\0facts' : null),
      load(id) {
        if (id !== '\\0facts') return null;
        return 'export default ' + JSON.stringify(['${mark}', imported, readFileSync('read.txt', 'utf8'), variable, ${value}].join(' '));
      },
      transform(code, id) {
        if (!id.endsWith('.shout')) return null;
        return { code: code.split('\\n').slice(1).join('\\n'), map: { version: 3, sources: [id], mappings: 'AACA;AACA' } };
      },
    }],
  };`;
export const shout = (word) =>
  `# heading\nexport const word = '${word}';\nexport function fail() { throw new Error('loud'); }`;
export const LOGS_FACTS = `import facts from 'virtual:facts'; import { word } from './a b.shout';
  export class A { @test a() { log([facts, word, __COPY__['COP' + 'IED']].join(' ').replace(/ +/g, ' ').trim()); } }`;

export function viteProject(code, files) {
  return oneFile(code, {
    'decotest.config.js': 'export default { vite: true };',
    'vite.config.js': config('config'),
    'imported.js': "export const imported = 'imported';",
    'read.txt': 'read',
    'a b.shout': shout('word'),
    ...files,
  }).link('vite');
}

/** Runs a project of one test, and returns what Vite's config and the test have logged. */
export async function logOf(project, env) {
  project.clearLog();
  assertAllPassed(await project.run([], { env }), 1);
  return project.log;
}
