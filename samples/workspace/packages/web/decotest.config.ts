import { defineConfig } from 'decotest';

export default defineConfig({ environment: 'jsdom' });
