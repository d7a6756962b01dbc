export interface Shape {
  a: 1;
}

export const enum Size {
  S = 3,
}
