export default { vite: true, environment: 'jsdom', files: ['*.test.ts*'] };
