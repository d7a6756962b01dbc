import { defineConfig } from 'decotest';

export default defineConfig({
  version: 1,
  files: ['.'],
  exclude: 'nothing',
  workers: 1,
  isolate: true,
  timeout: 10_000,
  retries: 0,
  seed: 7,
  tag: '!slow',
  coverage: { include: ['src'], thresholds: { lines: 50 } },
});
