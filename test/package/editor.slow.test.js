// What an editor shows, asked of TypeScript's own language service.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import ts from 'typescript5';
import { COMPILERS, Project } from '../support/project.js';

const ENTRIES = ['decotest', 'decotest/checks', 'decotest/suites', 'decotest/property', 'decotest/runner'];
const OPTIONS = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: 'es2023',
  module: 'nodenext',
  types: ['node'],
};

function openEditor(files) {
  const project = new Project({ 'tsconfig.json': { compilerOptions: OPTIONS }, ...files })
    .link('@types')
    .link('fast-check');
  const { options } = ts.convertCompilerOptionsFromJson(OPTIONS, project.root);
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCurrentDirectory: () => project.root,
    getCompilationSettings: () => options,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => Object.keys(files).map((name) => project.path(name)),
    getScriptVersion: () => '1',
    getScriptSnapshot: (file) => ts.sys.fileExists(file) && ts.ScriptSnapshot.fromString(ts.sys.readFile(file)),
  });
  const at = (name, text) => [project.path(name), files[name].indexOf(text)];
  const errorsIn = (name) =>
    service
      .getSemanticDiagnostics(project.path(name))
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
  return { project, service, at, errorsIn };
}

describe('a destructured parameter', () => {
  const { service, at, errorsIn, project } = openEditor({
    'base.ts': `import { fixture, Ok } from 'decotest';
      declare module 'decotest' { interface SharedFixtures { port: number } }
      export class Base { @fixture async *account() { yield Ok({ name: 'ada' }); } }`,
    'a.test.ts': `import { cases, type Fixtures, fixture, test } from 'decotest';
      import { Base } from './base.js';
      export class T extends Base {
        @fixture limit() { return 30; }
        @test @cases([1]) a(_n: number, { account, port }: Fixtures<T>) { return [account.name, port + 1]; }
        @test b({ /* here */ }: Fixtures<T>) {}
        @test c({ limt }: Fixtures<T>) {}
      }`,
  });

  test('has completion', () => {
    const names = service.getCompletionsAtPosition(...at('a.test.ts', ' /* here */')).entries.map(({ name }) => name);
    for (const name of ['account', 'limit', 'port', 'tmpDir', 'mock']) assert.ok(names.includes(name), name);
  });

  test('has the type that its fixture yields, and a typo is an error', () => {
    const { displayParts } = service.getQuickInfoAtPosition(...at('a.test.ts', 'account.name'));
    assert.match(ts.displayPartsToString(displayParts), /account: \{\s+name: string;\s+\}/);
    assert.deepEqual(errorsIn('a.test.ts'), ["Property 'limt' does not exist on type 'Fixtures<T>'."]);
  });

  test('leads to its fixture, and is renamed with it', () => {
    const [file, start] = at('base.ts', 'account()');
    const definitions = service.getDefinitionAtPosition(...at('a.test.ts', 'account,'));
    assert.deepEqual(
      definitions.map(({ fileName, textSpan }) => [fileName, textSpan.start]),
      [[file, start]],
    );
    const renamed = service.findRenameLocations(file, start, false, false, {
      providePrefixAndSuffixTextForRename: true,
    });
    assert.deepEqual(
      renamed.filter(({ fileName }) => fileName === project.path('a.test.ts')).map(({ textSpan }) => textSpan.start),
      [at('a.test.ts', 'account,')[1]],
    );
  });
});

test('a wrong matcher has a short error, and a habit from expect says what to write', () => {
  const { errorsIn } = openEditor({
    'a.ts': `import { check, contains, eq, haveLen, startsWith } from 'decotest';
      check(1).satisfies(startsWith('a'));
      check(1).satisfies(eq('1'));
      check([1]).satisfies(contains('a'));
      check(1).satisfies(haveLen(1));
      check(1).toBe(1);`,
  });
  const errors = errorsIn('a.ts');
  assert.equal(errors.length, 5);
  for (const error of errors) assert.ok(error.split('\n').length <= 3 && error.length < 330, error);
  assert.match(errors[4], /write \.satisfies\(same\(value\)\)/);
});

test('every export has hover text, with an example that compiles and passes', async () => {
  const { service, project } = openEditor({ 'all.ts': ENTRIES.map((entry) => `export * from '${entry}';`).join('\n') });
  const checker = service.getProgram().getTypeChecker();
  const { statements } = service.getProgram().getSourceFile(project.path('all.ts'));
  const [imports, examples] = [["import fc from 'fast-check';"], new Map()];
  for (const { moduleSpecifier } of statements)
    for (const alias of checker.getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier))) {
      if (examples.has(alias.name)) continue;
      const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      const tags = symbol.getJsDocTags(checker);
      assert.notEqual(ts.displayPartsToString(symbol.getDocumentationComment(checker)), '', alias.name);
      assert.deepEqual(
        tags.map(({ name }) => name),
        ['example'],
        alias.name,
      );
      examples.set(alias.name, ts.displayPartsToString(tags[0].text));
      imports.push(
        `import { ${symbol.flags & ts.SymbolFlags.Value ? '' : 'type '}${alias.name} } from '${moduleSpecifier.text}';`,
      );
    }
  const inPlace = ([name, example]) => {
    const code = example.replace(/^`(.*)`$/gm, '$1');
    if (/^declare|class /.test(code))
      return code.replace(/^class /, 'export class ').replaceAll('AccountTests', `Of${name}`);
    return `export class Of${name}_ { ${code[0] === '@' ? code : `@test async example() {\n${code}\n}`} }`;
  };
  // One that is focused would keep the others from running.
  const parts = [...examples].map(inPlace);
  const isFocused = (code) => code.includes('@only');
  project.write({
    'a.test.ts': [...imports, ...parts.filter((code) => !isFocused(code))].join('\n'),
    'b.test.ts': [...imports, ...parts.filter(isFocused)].join('\n'),
  });
  assert.equal((await project.node([COMPILERS[7]])).text, '');
  const { counts, code } = await project.run(['--strict']);
  assert.equal(code, 0, code && (await project.cli(['--strict'])).text);
  assert.ok(counts.passed >= examples.size);
});
