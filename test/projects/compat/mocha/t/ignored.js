it('is ignored', () => {});
