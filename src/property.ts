export { type Arbitrary, type PropertyOptions, property } from './checks/property.js';
