// Same as patches-b.check.js: whichever runs second must not see the changes that the first made.
const client = require('client');

it('passes: finds the package whole', () => {
  expect([client.get(), client.defaults, new client.Pool().open()]).toEqual([
    'real',
    { headers: { accept: '*' } },
    'real',
  ]);
  client.get = () => 'fake';
  client.defaults.headers.token = 't';
  client.Pool.prototype.open = jest.fn();
});
