vi.mock('@/db', () => ({ name: 'bare' }));
expect.addSnapshotSerializer({ test: (value) => value === 'x', serialize: () => 'ex' });
beforeAll(() => expect(Promise.resolve(1)).resolves.toBe(1));

it('passes: mocks in a file that imports nothing', async () => expect((await import('@/db')).name).toBe('bare'));
it('passes: serialises', () => expect('x').toMatchInlineSnapshot(`ex`));
it('passes: exits', () => expect(() => process.exit(1)).toThrow('process.exit unexpectedly called with "1"'));
