// tsc is the judge: each project's entry exports `result`, which must be the same under decotest as in tsc's own build.
import assert from 'node:assert/strict';
import { dirname } from 'node:path';
import { describe, test } from 'node:test';
import { assertAllPassed, COMPILERS, oneFile, Project } from '../../../support/project.js';

const TYPES =
  `string; number; boolean; bigint; symbol; object; any; unknown; void; undefined; null; never; 'a'; 1; -1; true; \`a\${string}\`; string[]; [1]; readonly string[];
  Array<1>; ReadonlyArray<1>; () => void; new () => Own; Function; Object; Date; Promise<1>; Map<1, 1>; RegExp; Buffer; Record<string, 1>; Partial<Own>; { a: 1 }; keyof Own; typeof Config;
  string | null; string | undefined; Date | null; Repo | null; Kind | null; 'a' | 'b'; 'a' | 1; Own | Repo; Own & Shape; string & { brand: 1 }; (string);
  Own; Local; Repo; Kind; Kind.A; Level; Level.Low; Mixed; Fixed; Shape; Callable; Token; Config; Id; Ids; Maybe; Branded; Handler; Alias; Role; Named; OnlyType; Barrelled;
  Default; all.Repo; all.Kind; Space.Inner; Space.Text; T; Text; Ambient; Readable; FromPackage; PackageKind; PackageId; PackageShape;
  Derived; Joined; Sibling; Shifted; Imported; Short; ShortText; Uuid; Brand<string>; UserId; OptionalId; Frozen; Narrowed; Defaulted`.split(
    /;\s*/,
  );

const METADATA = {
  'types.ts': `export enum Kind { A = 'a' } export enum Level { Low } export enum Mixed { A = 'a', B = 1 } export const enum Fixed { A = 1 } export class Repo {} export default class {}
    export interface Shape {} export interface Callable { (): void } export const Token = Symbol(); export interface Token {} export const Config = { port: 1 }; export type Config = typeof Config;
    export type Id = string; export type Ids = Id[]; export type Maybe = Id | null; export type Branded = string & { brand: 1 }; export type Handler = () => void; export type Alias = Repo;
    export const ROLES = ['a', 'b'] as const; export type Role = (typeof ROLES)[number]; export class OnlyType {} export namespace Space { export class Inner {} export type Text = string }`,
  'barrel.ts': "export * from './more.js'; export { Id as Named } from './types.js';",
  'globals.d.ts': 'type Uuid = string;',

  'prefix.ts': "export const PREFIX = 'p.'; export const ONE = 1;",
  'more.ts': 'export class Barrelled {}',
  'never-run.ts': "export interface Ambient {} throw new Error('imported only for a type');",
  'node_modules/typed/package.json': { types: 'types/index.d.ts' },
  'node_modules/typed/index.js': "exports.FromPackage = class FromPackage {}; exports.PackageKind = { A: 'a' };",
  'node_modules/typed/types/index.d.ts':
    "export declare class FromPackage {} export declare enum PackageKind { A = 'a' } export * from './more';",
  'node_modules/typed/types/more.d.ts': 'export type PackageId = number; export interface PackageShape {}',
  'entry.ts': `import 'reflect-metadata'; import { Readable } from 'node:stream'; import { FromPackage, PackageKind, PackageId, PackageShape } from 'typed';
    import Default, { Kind, Level, Mixed, Fixed, Repo, Shape, Callable, Token, Config, Id, Ids, Maybe, Branded, Handler, Alias, Role, Space } from './types.js';
    import type { OnlyType } from './types.js'; import * as all from './types.js'; import { Barrelled, Named } from './barrel.js'; import { Ambient } from './never-run.js';
    export const result: string[] = [];
    const D = (target: any, key?: any, index?: any) => {
      const read = (name: string) => [Reflect.getMetadata('design:' + name, target, key)].flat().map((type) => type?.name.replace(/^default.*/, 'default'));
      result.push([key, typeof index === 'number' ? index : '', read('type'), read('paramtypes'), read('returntype')].join(' '));
    };
        import { ONE, PREFIX } from './prefix.js'; import Short = Space.Inner; import ShortText = Space.Text; const OWN = 'o';
    enum Derived { A = Kind.A } enum Joined { A = OWN + 1 } enum Sibling { A = 'a', B = A } enum Shifted { A = ONE + 1 } enum Imported { A = PREFIX }
    type Brand<T, N = 1> = T & { brand: N }; type UserId = Brand<string, 'user'>; type Optional<T = number> = T | null; type OptionalId = Optional<Id>;
    type Frozen = Readonly<string[]>; type Narrowed = Exclude<Role, 'a'>; type Defaulted = Optional;
    class Own {} interface Local {}
    @D class X<T, Text extends string> {
      constructor(@D readonly first: Repo, second = 1, ...rest: Kind[]) {}
      ${TYPES.map((type) => `@D ${JSON.stringify(type)}!: ${type};`).join('\n')}
      @D untyped = 1; @D static shared: Date;
      @D plain(a: string, b?: Own) {} @D async waits() {} typed(this: Own, @D a: Level): Own[] { return []; } @D guards(a: unknown): a is Own { return true; }
      @D get read(): number { return 1; } @D get both() { return ''; } set both(value: string) {}
    }`,
};

const COMMONJS = {
  'a.ts':
    "import { B } from './b'; import { D } from './d'; @D export class A { constructor(b: B) {} } export const a = 1; export function hoisted() {}",
  'b.ts':
    "import { A, a } from './a'; import { D } from './d'; @D export class B { constructor(a: A) {} } export const seen = [typeof A, typeof a];",
  'd.ts': "import 'reflect-metadata'; export const D = (..._: any[]) => {};",
  'reads.ts': 'export const mode = process.env.MODE;',
  'unused.ts': "export class Unused {} throw new Error('an import that is not used was run');",
  'assigned.ts': 'export = { b: 2 };',
  'entry.ts': `import { A } from './a'; import { B, seen } from './b'; import { Unused } from './unused'; import assigned = require('./assigned'); import * as path from 'node:path';
    process.env.MODE = 'set first';
    import { mode } from './reads';
    const isStrict = (function (this: unknown) { return this === undefined; })();
    export const result = [seen, mode, isStrict, assigned.b, typeof path.join, [A, B].map((type) => Reflect.getMetadata('design:paramtypes', type).map((one: any) => one?.name))];`,
};

const REQUIRED = {
  'node_modules/dual/package.json': { exports: { import: './index.mjs', require: './index.js' } },
  'node_modules/dual/index.js': "exports.__esModule = true; exports.default = 'required';",
  'node_modules/dual/index.mjs': "export default 'imported';",
  'client.ts': 'class Client {} export = Client;',
  'user.ts': 'export interface Row {} export type Id = 1; export class User {} export let unset: undefined;',
  'barrel.ts': "export { Row, User, unset } from './user'; import { Id } from './user'; export { Id };",
  'outer.ts': "export * from './barrel'; export { Row as Renamed } from './barrel';",
  'entry.ts': `import 'reflect-metadata'; import Client = require('./client'); import * as barrel from './barrel'; import * as outer from './outer';
    @((..._: any[]) => {}) class A { constructor(client: Client) {} }
    export const result = import('dual').then((dual) =>
      [dual.default, Object.keys(barrel).sort(), Object.keys(outer).sort(), Reflect.getMetadata('design:paramtypes', A)[0].name]);`,
};

const NO_INTEROP = {
  'node_modules/greet/index.js': "module.exports = () => 'hi'; module.exports.more = 1;",
  'node_modules/greet/index.d.ts':
    'declare function greet(): string; declare namespace greet { const more: number } export = greet;',
  'entry.ts':
    "import * as greet from 'greet'; import * as os from 'os'; export const result = [greet(), greet.more, os === require('os')];",
};

const CASES = [
  ...[5, 7].flatMap((major) => [
    [`every design type, TypeScript ${major}`, major, METADATA, {}],
    [`every design type, strict, in ES modules, TypeScript ${major}`, major, METADATA, { strict: true }, 'module'],
    [`cycles, order and elision in CommonJS, TypeScript ${major}`, major, COMMONJS, {}],
  ]),
  [
    'import(), import aliases and re-exported types in CommonJS',
    5,
    REQUIRED,
    { module: 'commonjs', esModuleInterop: true },
  ],
  ['no esModuleInterop', 5, NO_INTEROP, { module: 'commonjs' }],
];

describe("what the project's tsc means", { concurrency: 2 }, () => {
  for (const [name, major, files, options, type = 'commonjs'] of CASES) {
    test(name, async () => {
      const compilerOptions = {
        target: 'es2021',
        module: 'node16',
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
        types: ['node'],
        skipLibCheck: true,
        rootDir: '.',
        outDir: 'dist',
        ...options,
      };
      const print = 'Promise.resolve(result).then((value) => console.log(JSON.stringify(value, null, 1)))';
      const project = new Project({
        ...files,
        'package.json': { type },
        'tsconfig.json': { compilerOptions, exclude: ['a.test.ts'] },
        'main.ts': `import { result } from './entry.js'; ${print};`,
        'a.test.ts': `import { test } from 'decotest'; import { result } from './entry.js'; export class T { @test t() { return ${print}; } }`,
      });
      project
        .link('typescript', dirname(dirname(COMPILERS[major])))
        .link('reflect-metadata')
        .link('@types');
      await project.node([COMPILERS[major]]);
      const expected = await project.node(['dist/main.js']);
      assert.equal(expected.code, 0, expected.text);
      const report = await project.run();
      assertAllPassed(report, 1);
      assert.equal(report.test('t').output, expected.stdout);
    });
  }

  const LEGACY = {
    'package.json': {},
    'tsconfig.json': {
      compilerOptions: {
        module: 'commonjs',
        target: 'es2021',
        strict: false,
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
      },
    },
  };

  test('a change in a type that another file declares is seen through the cache', async () => {
    const project = oneFile(
      "import { Id } from './id'; const D = (..._) => {}; class X { @D id: Id; } log(Reflect.getMetadata('design:type', X.prototype, 'id').name); checkTrue(true);",
      LEGACY,
    );
    for (const type of ['string', 'number']) await project.write({ 'id.ts': `export type Id = ${type};` }).run();
    assert.deepEqual(project.log, ['String', 'Number']);
  });

  test('a NestJS application with forwardRef answers supertest', async () => {
    const service = (
      own,
      other,
    ) => `import { forwardRef, Inject, Injectable } from '@nestjs/common'; import { ${other} } from './${other}';
      @Injectable() export class ${own} { name = '${own}'; constructor(@Inject(forwardRef(() => ${other})) readonly other: ${other}) {} }`;
    const project = oneFile(
      `import { Controller, Get } from '@nestjs/common'; import { Test } from '@nestjs/testing'; import * as request from 'supertest'; import { Cats } from './Cats'; import { Dogs } from './Dogs';
      @Controller() class Pets { constructor(private readonly cats: Cats) {} @Get() names() { return [this.cats.other.name, this.cats.other.other.name]; } }
      export class T {
        @fixture async *app() { const app = (await Test.createTestingModule({ controllers: [Pets], providers: [Cats, Dogs] }).compile()).createNestApplication(); yield await app.init(); await app.close(); }
        @test({ timeout: 60000 }) async answers(app) { await request(app.getHttpServer()).get('/').expect(200, ['Dogs', 'Cats']); }
      }`,
      { ...LEGACY, 'Cats.ts': service('Cats', 'Dogs'), 'Dogs.ts': service('Dogs', 'Cats') },
    );
    project
      .write({ 'b.test.ts': project.read('a.test.ts') })
      .link('@nestjs')
      .link('supertest');
    assertAllPassed(await project.run(['-j', '1', '--isolate=modules']), 2);
  });

  test('TypeORM finds its entities by a glob, and their column types by their metadata', async () => {
    const project = oneFile(
      `import { DataSource } from 'typeorm'; import { Role } from './role'; import { User } from './user.entity';
      export class T { @test({ timeout: 60000 }) async stores() {
        const db = await new DataSource({ type: 'sqljs', entities: [__dirname + '/*.entity.ts'], synchronize: true }).initialize();
        await db.manager.save(User, { name: 'ada', role: Role.Admin, born: null, posts: [{}] });
        const [user] = await db.manager.find(User, { relations: ['posts'] });
        checkEqual([user instanceof User, user.name, user.role, user.posts.length], [true, 'ada', 'admin', 1]);
        await db.destroy();
      } }`,
      {
        ...LEGACY,
        'role.ts': "export enum Role { Admin = 'admin' } export type Name = string;",
        'user.entity.ts': `import { Column, Entity, OneToMany, PrimaryGeneratedColumn } from 'typeorm'; import { Post } from './post.entity'; import { Name, Role } from './role';
        @Entity() export class User { @PrimaryGeneratedColumn() id: number; @Column() name: Name; @Column() role: Role; @Column({ nullable: true }) born: Date | null;
          @OneToMany(() => Post, (post) => post.user, { cascade: true }) posts: Post[]; }`,
        'post.entity.ts': `import { Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm'; import { User } from './user.entity';
        @Entity() export class Post { @PrimaryGeneratedColumn() id: number; @ManyToOne(() => User, (user) => user.posts) user: User; }`,
      },
    );
    project.write({ 'b.test.ts': project.read('a.test.ts') }).link('typeorm');
    assertAllPassed(await project.run(['-j', '1', '--isolate=modules']), 2);
  });
});
