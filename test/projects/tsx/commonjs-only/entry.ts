// require, require.resolve and the require cache.
const first = require('./counter');
delete require.cache[require.resolve('./counter')];

export const result = [
  first.own === require('./counter').own,
  require.resolve('./counter.js').split('/').pop(),
  __filename.endsWith('entry.ts'),
];
