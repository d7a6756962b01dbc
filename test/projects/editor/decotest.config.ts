export default { projects: ['shop', 'old'] };
