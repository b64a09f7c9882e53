const common = {
  transform: {
    '\\.ts$': [
      'ts-jest',
      { tsconfig: { target: 'es2022', module: 'commonjs', esModuleInterop: true, isolatedModules: true } },
    ],
  },
  modulePathIgnorePatterns: ['<rootDir>/.cache'],
};

module.exports = {
  testTimeout: 90_000,
  maxWorkers: 2,
  projects: [
    {
      ...common,
      displayName: 'local',
      testMatch: ['<rootDir>/test/**/*.test.ts'],
      testPathIgnorePatterns: ['/test/(spark|browser)/'],
    },
    { ...common, displayName: 'spark', testMatch: ['<rootDir>/test/spark/*.test.ts'] },
    {
      ...common,
      displayName: 'standalone',
      testMatch: ['<rootDir>/test/{api,closure,io,spark/standalone}/*.test.ts'],
      // Types need no cluster. The others start an application for each case, on ground that their neighbours cover.
      testPathIgnorePatterns: ['/api/types.test.ts', '/(closure|io)/basics.test.ts'],
      globals: { ON_CLUSTER: true },
      globalSetup: '<rootDir>/test/spark/standalone/start.ts',
      globalTeardown: '<rootDir>/test/spark/standalone/stop.ts',
    },
    { ...common, displayName: 'browser', testMatch: ['<rootDir>/test/browser/**/*.test.ts'] },
  ],
};
