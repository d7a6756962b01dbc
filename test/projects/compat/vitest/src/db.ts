export const query = () => 'real';
export const name = 'db';

export default class Db {
  open() {
    return 'open';
  }
}
