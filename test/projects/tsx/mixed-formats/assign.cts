export = { b: 2 };
