export const a = 'js';
