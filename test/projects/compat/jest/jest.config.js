module.exports = {
  testMatch: ['<rootDir>/t/*.check.(ts|js)'],
  testTimeout: 2000,
  clearMocks: true,
  transform: {
    '\\.[jt]s$': [
      '@swc/jest',
      { jsc: { parser: { syntax: 'typescript', tsx: true }, transform: { react: { runtime: 'automatic' } } } },
    ],
  },
  moduleNameMapper: { '^@/(.*)$': '<rootDir>/src/$1', '\\.css$': '<rootDir>/empty.js' },
  modulePaths: ['<rootDir>/src'],
  setupFiles: ['./early.js'],
  setupFilesAfterEnv: ['@testing-library/jest-dom', '<rootDir>/setup.ts'],
  globalSetup: './global.js',
  globals: { __DEV__: true },
};
