export const leaf = 4;
