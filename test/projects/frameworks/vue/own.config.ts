export default {
  vite: true,
  environment: 'jsdom',
  files: ['*.test.ts*'],
  coverage: { enabled: false, include: ['src/**'] },
};
