beforeEach(() => {
  trail.push('root');
});

global.helper = 'h';
