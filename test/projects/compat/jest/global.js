module.exports = async () => {
  process.env.FROM_GLOBAL = 'g';
};
