export { s } from './user.service';
