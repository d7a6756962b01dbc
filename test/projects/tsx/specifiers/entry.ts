// Specifiers with .js for .ts, with no extension, of folders, and with dots in the name.
import { a } from './a.js';
import { b } from './b.mjs';
import { c } from './c.cjs';
import { v } from './view.js';
import { s } from './lib';
import { s as up } from './lib/up.js';
import { s as slash } from './lib/';
import { s as plain } from './plain';

export const result = [a, b, c, v, s, up, slash, plain];
