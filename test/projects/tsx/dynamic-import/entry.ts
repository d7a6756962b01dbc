const name = './late';
export const result = import(name).then((late) => [late.default, late.named, import.meta.url.split('/').pop()]);
