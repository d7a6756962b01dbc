import { db } from '#db';
import { db as again } from '#lib/db';

export const result = [db, again];
