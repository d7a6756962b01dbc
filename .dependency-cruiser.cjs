// Each folder may import the folders before it in this list, and no other. docs/architecture.md says what each is for.
const LAYERS = [
  ...'platform values source equality errors arguments context result steps matchers judging snapshots checks'
    .split(' ')
    .map((name) => `src/${name}`),
  'src/fixtures',
  'src/fixtures/built-ins',
  'src/suites',
  'decorators',
  ...'events settings resolver compiler loader protocol page reporters dispatch engine in-process selection coverage collection isolation'
    .split(' ')
    .map((name) => `runner/${name}`),
  ...'worker pool stores host static-analysis live cli'.split(' ').map((name) => `runner/${name}`),
  ...'settings shared vitest jest mocha'.split(' ').map((name) => `runner/compat/${name}`),
];

const ENTRIES = '^(src/[^/]+|runner/(index|boot|compat/index))\\.ts$';
const filesOf = (folders) => `^(${folders.join('|')})/[^/]+$`;

module.exports = {
  forbidden: [
    { name: 'no-circle', severity: 'error', from: {}, to: { circular: true } },
    { name: 'no-import-of-an-entry', severity: 'error', from: {}, to: { path: ENTRIES } },
    { name: 'resolvable', severity: 'error', from: {}, to: { path: '^\\.', couldNotResolve: true } },
    {
      name: 'folder-is-a-layer',
      severity: 'error',
      from: { pathNot: [ENTRIES, filesOf(LAYERS)] },
      to: {},
    },
    ...LAYERS.map((folder, index) => ({
      name: 'imports-go-down',
      severity: 'error',
      from: { path: filesOf([folder]) },
      to: { path: '^(src|decorators|runner)/', pathNot: filesOf(LAYERS.slice(0, index + 1)) },
    })),
    {
      name: 'host-runs-no-test',
      severity: 'error',
      from: { path: '^runner/(pool|stores|host|live|cli)/' },
      to: { path: '^runner/(worker|collection|in-process)/' },
    },
  ],
  options: { parser: 'swc', doNotFollow: { path: 'node_modules' } },
};
