import solid from 'vite-plugin-solid';
export default { plugins: [solid()], test: { environment: 'jsdom', include: ['*.spec.tsx'] } };
