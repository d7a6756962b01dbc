export default { name: 'shop' };
