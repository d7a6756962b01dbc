// Each page of the manual is a project. A block that starts with `// name` is a file of it, and a `console` block is a
// session whose output must be what the commands print. UPDATE_DOCS=1 writes that output into the pages.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, test } from 'node:test';
import { CHROMIUM, NO_BROWSER } from '../support/browser.js';
import { CLI, COMPILERS, Project, repository, TSX } from '../support/project.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(repository, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll('\\', '/')}`),
];
const BLOCK = /^```(\w+)\n([\s\S]*?)^```$/gm;
const TSCONFIG = {
  compilerOptions: {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'es2023',
    lib: ['esnext'],
    module: 'nodenext',
    types: ['node'],
  },
};

/** Removes the timings, which differ from one run to the next. */
function timeless(text) {
  return text.replace(/ \([\d.]+ m?s\)|[\d.]+ m?s\b/g, '').replace(/^slowest fixtures:\n( .*\n)+\n/m, '');
}

async function replay(project, session) {
  let transcript = '';
  for (const [, command] of session.matchAll(/^\$ (.*)$/gm)) {
    const node = `"${process.execPath}"`;
    const { text } = await project.shell(
      `${command.replaceAll('npx decotest', `${node} "${CLI}"`).replaceAll('npx tsx', `${node} "${TSX}"`)} 2>&1`,
      { env: { CHROMIUM } },
    );
    transcript += `$ ${command}\n${text}`;
  }
  return transcript;
}

describe('the manual', { concurrency: 2 }, () => {
  for (const page of PAGES) {
    test(page, { skip: page.endsWith('playwright.md') && NO_BROWSER }, async () => {
      const path = join(repository, page);
      let text = readFileSync(path, 'utf8');
      const project = new Project({ 'tsconfig.json': TSCONFIG }).link('@types').link('fast-check').link('typescript');
      // What a recipe installs. The README's own line installs decotest.
      for (const [, names] of text.matchAll(/^npm install --save-dev ([@\w /-]+)$/gm))
        for (const name of names.split(' ')) project.link(name);
      if (page === 'README.md') project.link('jest');
      if (page === 'docs/guides/migrating.md') project.link('mocha');
      const unrun = new Set();
      let hasTypeScript = false;
      for (const [block, language, body] of text.matchAll(BLOCK)) {
        if (language === 'jsonc') {
          const { compilerOptions } = JSON.parse(body.replace('// tsconfig.json', ''));
          project.write({ 'tsconfig.json': { compilerOptions: { ...TSCONFIG.compilerOptions, ...compilerOptions } } });
        } else if (/^(tsx?|js)$/.test(language)) {
          const name =
            /^\/\/ (\S+)\n/.exec(body)?.[1] ?? assert.fail(`a block of code in ${page} does not name its file`);
          project.write({ [name]: body });
          hasTypeScript ||= language !== 'js';
          if (name.includes('.test.')) unrun.add(name);
        } else if (language === 'console') {
          for (const name of unrun) if (body.includes(name)) unrun.delete(name);
          const transcript = await replay(project, body);
          // With no doubt, an example gives the same under --strict.
          if (page !== 'docs/reference/doubts.md') assert.doesNotMatch(transcript, /\d doubts?\b/);
          if (!process.env.UPDATE_DOCS) assert.equal(timeless(transcript), timeless(body));
          else if (timeless(transcript) !== timeless(body))
            text = text.replace(block, () => `\`\`\`console\n${transcript}\`\`\``);
        }
      }
      if (process.env.UPDATE_DOCS) writeFileSync(path, text);
      if (unrun.size > 0) {
        const { code, text: output } = await project.cli(['--strict', ...unrun]);
        assert.equal(code, 0, output);
      }
      if (hasTypeScript) assert.equal((await project.node([COMPILERS[7]])).text, '');
      assert.doesNotMatch(text, /^(\|.*)?\| \|/m, 'a cell of a table is blank');
      if (page === 'docs/internals/architecture.md')
        for (const [, file] of text.matchAll(/`((?:src|runner|decorators|test)\/[\w./-]+)`/g))
          assert.ok(existsSync(join(repository, file)), `${page} names ${file}`);
    });
  }
});

/** Returns a Markdown file without its code blocks. */
function proseOf(path) {
  return readFileSync(path, 'utf8').replace(BLOCK, '');
}

/** Returns the relative links of a page, each with the absolute path and the anchor that it points to. */
function linksOf(page) {
  const path = join(repository, page);
  return [...proseOf(path).matchAll(/\]\(([^):]+)\)/g)].map(([, link]) => {
    const [file, anchor] = link.split('#');
    return { link, target: file ? join(dirname(path), file) : path, anchor };
  });
}

/** Returns the anchors that GitHub generates for the headings of a Markdown file. */
function anchorsOf(path) {
  return [...proseOf(path).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

describe('links', () => {
  for (const page of [...PAGES, 'CHANGELOG.md', 'CONTRIBUTING.md']) {
    test(`links in ${page}`, () => {
      const broken = linksOf(page).filter(
        ({ target, anchor }) => !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor)),
      );
      assert.deepEqual(
        broken.map(({ link }) => link),
        [],
      );
    });
  }

  test('the README links to every page', () => {
    const linked = new Set(linksOf('README.md').map(({ target }) => target));
    assert.deepEqual(
      PAGES.filter((page) => page !== 'README.md' && !linked.has(join(repository, page))),
      [],
    );
  });
});
