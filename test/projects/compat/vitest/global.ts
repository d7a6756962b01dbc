export default function ({ provide }) {
  process.env.FROM_GLOBAL = 'g';
  provide('port', 81);
}
