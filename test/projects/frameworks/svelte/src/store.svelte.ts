export const store = $state({ n: 10 as number });
