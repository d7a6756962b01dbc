exports.send = () => 'pretended';
