export * from '../user.service';
