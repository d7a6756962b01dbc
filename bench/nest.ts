// A NestJS application in which each test file starts one testing module.

const FEATURES = 20;

const feature = (n: number): string => `import { Controller, Get, Injectable, Module, Param } from '@nestjs/common';
@Injectable() export class Store${n} { find(id: number): string { return \`${n}-\${id}\`; } }
@Injectable() export class Service${n} {
  constructor(private readonly store: Store${n}) {}
  get(id: number): string { return this.store.find(id).toUpperCase(); }
}
@Controller('f${n}') export class Controller${n} {
  constructor(private readonly service: Service${n}) {}
  @Get(':id') get(@Param('id') id: number): string { return this.service.get(id); }
}
@Module({ controllers: [Controller${n}], providers: [Store${n}, Service${n}] }) export class Module${n} {}
`;

function testFile(isOurs: boolean, n: number, tests: number): string {
  const head = `import { Test, type TestingModule } from '@nestjs/testing';
import { Controller${n}, Module${n} } from '../src/f${n}';`;
  const start = `await Test.createTestingModule({ imports: [Module${n}] }).compile()`;
  const each = (write: (actual: string, expected: string, t: number) => string): string =>
    Array.from({ length: tests }, (_, t) => write(`app.get(Controller${n}).get(${t})`, `'${n}-${t}'`, t)).join('\n');
  return isOurs
    ? `import { check, eq, fixture, test } from 'decotest';
${head}
export class Tests {
  @fixture({ scope: 'module' }) async *app() { const app = ${start}; yield app; await app.close(); }
${each((actual, expected, t) => `  @test t${t}(app: TestingModule) { check(${actual}).satisfies(eq(${expected})); }`)}
}`
    : `${head}
let app: TestingModule;
beforeAll(async () => { app = ${start}; });
afterAll(() => app.close());
${each((actual, expected, t) => `it('t${t}', () => { expect(${actual}).toBe(${expected}); });`)}`;
}

export function writeNestProject(
  isOurs: boolean,
  files: number,
  tests: number,
  write: (name: string, content: string | object) => void,
): void {
  write('tsconfig.json', {
    compilerOptions: {
      target: 'es2022',
      module: 'commonjs',
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    },
  });
  const jsc = {
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true },
    target: 'es2022',
  };
  if (!isOurs) write('jest.config.json', { transform: { '\\.ts$': ['@swc/jest', { jsc }] } });
  for (let n = 0; n < FEATURES; n++) write(`src/f${n}.ts`, feature(n));
  for (let f = 0; f < files; f++) write(`test/f${f}.test.ts`, testFile(isOurs, f % FEATURES, tests));
}
