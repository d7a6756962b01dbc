export default { coverage: { enabled: false, include: ['src/**'] } };
