import { sum } from './a';

export const result = sum();
