import { cases, check, eq, fixture, test } from 'decotest';

export class ShopTests {
  @fixture db() {
    throw new Error('no database');
  }

  @test
  @cases([['tea'], ['two\nlines ']])
  isStored(item: string) {
    check({ item, at: new Date(0), tags: new Set(['a']), id: Math.random() }).matchesSnapshot({ redact: ['id'] });
    check(new TypeError(item)).matchesSnapshot('the error');
  }

  @test isInline() {
    check({ cents: 90 }).matchesInlineSnapshot(`
      {
        "cents": 90,
      }
    `);
  }

  @test fails() {
    console.log('printed');
    check([1, 2]).satisfies(eq([1, 3]));
  }

  @test errs(db: unknown) {
    return db;
  }
}
