export const view = <b>x</b>;
