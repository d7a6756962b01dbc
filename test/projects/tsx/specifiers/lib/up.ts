export { s } from '.';
