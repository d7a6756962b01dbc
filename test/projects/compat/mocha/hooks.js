exports.mochaHooks = {
  beforeAll() {
    global.begun = (global.begun ?? 0) + 1;
  },
  beforeEach() {
    global.trail = ['plug-in'];
  },
};

exports.mochaGlobalSetup = () => {
  process.env.FROM_GLOBAL = 'g';
};
