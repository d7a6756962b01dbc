import { query } from './db';

export const find = () => query();
