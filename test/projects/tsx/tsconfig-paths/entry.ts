// `paths` and `baseUrl` from an extended tsconfig, whose `include` leaves this file out.
import { one } from '@app/one';
import { one as js } from '@app/one.js';
import two from '@app/deep';
import { one as exact } from 'one';
import { one as based } from 'src/one';

export const result = [one, js, two, exact, based];
