/** An error whose stack is one place in the user's files. A plain `Error`, so that it crosses Node's loader thread. */
export function errorAt(message: string, file: string, line = 1, column = 1, type: ErrorConstructor = Error): Error {
  const error = new type(message);
  error.stack = `${error.name}: ${message}\n    at ${file}:${line}:${column}`;
  return error;
}
