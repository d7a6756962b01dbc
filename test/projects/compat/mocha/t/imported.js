const { describe: group, it: one } = require('mocha');

group('imported', () => {
  one('passes: too', () => {});
});
