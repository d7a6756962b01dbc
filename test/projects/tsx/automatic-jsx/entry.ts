export { view as result } from './view';
