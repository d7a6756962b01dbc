const within = (parent, names) => names.split(' ').map((name) => `${parent}/${name}`);

// Each folder may import the folders before it in this list, and no other. docs/internals/architecture.md says what each is for.
const LAYERS = [
  ...within(
    'src',
    'platform values source equality errors arguments context result steps matchers execution snapshots',
  ),
  ...within('src', 'checks fixtures fixtures/built-ins suites'),
  'decorators',
  ...within('runner/modules', 'inputs resolver compiler plugins loader'),
  ...within('runner', 'events config protocol tool'),
  ...within('runner/reporting', 'ui reporters dispatch'),
  ...within('runner', 'engine engine/in-process worker/collection worker/isolation worker/recording worker'),
  ...within(
    'runner',
    'host/incremental host/selection host/coverage host/pool host/stores host/config host host/static-analysis host/live host/diagnose cli',
  ),
  ...within('runner/compat', 'config shared vitest jest mocha reporters compare'),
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
      from: { path: '^runner/(host|cli)/' },
      to: { path: '^runner/(worker|engine/in-process)/' },
    },
  ],
  options: { parser: 'swc', doNotFollow: { path: 'node_modules' } },
};
