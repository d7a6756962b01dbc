export { type Arbitrary, type PropertyOptions, property } from './matchers/property.js';
