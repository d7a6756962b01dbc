export function connect(): never {
  throw new Error('connection refused');
}
