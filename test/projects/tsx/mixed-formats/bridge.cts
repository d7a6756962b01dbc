import fs = require('node:fs');
export const d = [require('./leaf.cts').leaf, typeof fs.statSync, typeof __dirname];
