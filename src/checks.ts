export {
  checkEq,
  checkEqual,
  checkEqv,
  checkFalse,
  checkNotEq,
  checkNotEqual,
  checkNotEqv,
  checkNotFalse,
  checkOp,
  checkPred,
  checkRegexpMatch,
  checkTrue,
  checkWithin,
  fail,
} from './checks/basic.js';
export { defineBinaryCheck, defineCheck, defineSimpleCheck, failCheck } from './checks/custom.js';
export { withCheckAround, withCheckHandler, withCheckInfo } from './checks/interception.js';
export { checkNotThrows, checkThrows } from './checks/throwing.js';
