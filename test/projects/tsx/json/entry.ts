import data from './data.json';
import { name } from './data.json';
import typed from './data.json' with { type: 'json' };

export const result = [data, name, typed];
