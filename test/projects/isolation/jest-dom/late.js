module.exports = 'compiled';
