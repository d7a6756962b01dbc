import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { alias: { '@': `${__dirname}/src` } },
  define: { __VERSION__: '"1.2"', 'import.meta.env.FLAVOUR': '"plain"' },
  test: {
    globals: true,
    include: ['t/**/*.check.{js,ts,tsx}'],
    setupFiles: './setup.ts',
    globalSetup: './global.ts',
    testTimeout: 2000,
    unstubEnvs: true,
    env: { FROM_CONFIG: 'yes' },
  },
});
