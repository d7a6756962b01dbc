import { defineConfig } from 'decotest';

export default defineConfig({
  projects: ['packages/*'],
  isolate: 'modules',
  strict: true,
  coverage: { include: ['packages/*/src/**'], thresholds: { lines: 80, 'packages/domain': { lines: 100 } } },
});
