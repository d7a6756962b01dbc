// The tsconfig extends an array of others, one of them in a package.
let count: number;

const mark = (...args: unknown[]) => {
  count = args.length;
};

class A {
  unset?: number;
  @mark m() {}
}

export const result = [count, Object.keys(new A())];
