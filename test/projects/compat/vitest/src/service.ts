import { query } from './db';
import { readFileSync } from 'node:fs';

export const find = () => query();
export const read = () => readFileSync('nothing');
