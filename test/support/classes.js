/** Applies a method decorator as `experimentalDecorators` would, so that JavaScript can build test classes. */
export function decorate(type, key, decorator, method) {
  type.prototype[key] = method;
  decorator(type.prototype, key, Object.getOwnPropertyDescriptor(type.prototype, key));
}
