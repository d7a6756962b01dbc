export const now = () => 'manual';
