import { b } from './b';

export function a() {
  return 1;
}

export const sum = () => a() + b();
