export const s = 4;
