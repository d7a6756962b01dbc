export default { name: 'old', compat: 'vitest' };
