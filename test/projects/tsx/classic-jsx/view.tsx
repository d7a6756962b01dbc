const h = (...args: unknown[]) => args;
const F = 'f';

export const view = (
  <>
    <b id="1">x</b>
  </>
);
