/** Returns an error whose stack is one source position. It is a plain error, so it can cross Node's loader thread. */
export function errorAt(message: string, file: string, line = 1, column = 1, type: ErrorConstructor = Error): Error {
  const error = new type(message);
  error.stack = `${error.name}: ${message}\n    at ${file}:${line}:${column}`;
  return error;
}
