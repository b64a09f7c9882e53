import { shellCases } from '../support/checks';

const files = {
  'node_modules/common/package.json': '{ "name": "common" }',
  'node_modules/common/index.js': `
    class Ratio { constructor(n) { this.n = n } half() { return this.n / 2 } }
    module.exports = Object.assign(x => x + 1, { Ratio, pid: () => loadedBy, memo: f => { const seen = new Map(); return x => seen.get(x) ?? f(x) } })
    const loadedBy = process.pid`,
  'node_modules/modern/package.json': '{ "name": "modern", "type": "module", "exports": { "import": "./main.js" } }',
  'node_modules/modern/main.js':
    'const loadedBy = process.pid; export const pid = () => loadedBy; export default x => x * 3',
  'lib/state.ts':
    'export const limit = 2\nexport const pending = Promise.resolve()\nexport const below = (x: number) => x < limit',
  'lib/secret.js':
    'module.exports = class Secret { #n; constructor(n) { this.#n = n } adder() { return x => x + this.#n } }',
  'lib/module.mjs':
    "import { TaskContext } from 'tspark'; const base = 10; export const where = () => base + TaskContext.get().partitionId",
};

describe('functions', () => {
  shellCases(
    [
      [
        'a name declared after the transformation is looked up at the first action',
        `
        let early = 1
        const rdd = sc.range(3).map(x => x * late + early)
        const late = 5
        early = 100
        rdd.collect()`,
        [1, 6, 11],
      ],
      [
        'a name that is never declared fails in the task',
        'sc.range(3).map(x => x * nowhere).collect()',
        /nowhere is not defined/,
      ],
      [
        'each task starts afresh',
        `
        const seen = []
        const rdd = sc.range(0, 6, 1, 3).map(x => seen.push(x))
        const results = [rdd.collect(), rdd.collect(), seen]
        results`,
        [[1, 2, 1, 2, 1, 2], [1, 2, 1, 2, 1, 2], []],
      ],
      [
        'functions that share a variable still share it',
        `
        const counter = (() => { let n = 0; return { next() { n++ }, get: () => n } })()
        sc.range(0, 2, 1, 1).map(() => { counter.next(); return counter.get() }).collect()`,
        [1, 2],
      ],
      [
        'two products of one factory do not',
        `
        const make = () => { let n = 0; return () => ++n }
        const a = make(), b = make()
        sc.range(0, 2, 1, 1).map(() => [a(), a(), b()]).collect()`,
        [
          [1, 2, 1],
          [3, 4, 2],
        ],
      ],
      [
        'cycles, getters and properties of functions travel',
        `
        const ring: any = { get twice() { return this.n * 2 }, n: 4 }
        ring.self = ring
        function f() { return f.bonus }
        f.bonus = 1
        sc.range(1).map(() => [ring.self.self === ring, ring.twice, f()]).first()`,
        [true, 8, 1],
      ],
      [
        'a function wrapped under its own name calls the wrapper',
        `
        function depth(n) { return n === 0 ? 0 : depth(n - 1) }
        const inner = depth
        depth = n => inner(n) + 1
        sc.parallelize([3]).map(n => depth(n)).first()`,
        4,
      ],
      [
        'symbols keep their identity',
        `
        const SKIP = Symbol('skip')
        sc.range(2).map(() => SKIP).repartition(2).filter(x => x === SKIP).collect().map(x => x === SKIP)`,
        [true, true],
      ],
      [
        'built-in modules and objects work',
        `
        const crypto = require('node:crypto'), url = new URL('a://b/?c=1'), german = new Intl.NumberFormat('de'), decoder = new TextDecoder()
        sc.range(1).map(() => [crypto.createHash('md5').update('a').digest('hex').length, url.searchParams.get('c'), german.format(1234.5), decoder.decode(Buffer.from('A'))]).first()`,
        [32, '1', '1.234,5', 'A'],
      ],
      [
        'require and import work inside a task',
        `
        sc.range(1).mapPartitions(async () => [require('common')(1), (await import('modern')).default(2), require('./lib/state').limit]).take(3)`,
        [2, 6, 2],
      ],
      [
        'packages of both kinds are loaded by the executor',
        `
        import common from 'common'
        import triple, { pid } from 'modern'
        sc.parallelize([1]).map(x => [common(x), triple(x), common.pid() === process.pid, pid() === process.pid]).first()`,
        [2, 3, true, true],
      ],
      [
        "what a package's factory made travels by value",
        `
        const { memo } = require('common'), offset = 7
        sc.range(2).map(memo(x => x + offset)).collect()`,
        [7, 8],
      ],
      [
        'only the exports that a function uses leave a local module',
        `
        import * as state from './lib/state'
        sc.range(4).filter(state.below).map(x => x + state.limit).collect()`,
        [2, 3],
      ],
      [
        'a local ES module travels',
        `
        import { where } from './lib/module.mjs'
        sc.range(0, 2, 1, 2).map(where).collect()`,
        [10, 11],
      ],
      [
        "a name of Node's own can be declared",
        `
        function run(x) { return process(x) }
        function process(x) { return x + 100 }
        const Map = 1
        sc.range(2).map(run).map(x => x + Map).collect()`,
        [101, 102],
      ],
      ['a task can return a function', 'sc.range(2).map(x => () => x + 1).collect().map(f => f())', [1, 2]],
      [
        'tasks see the environment as it is now',
        `
        globalThis.process.env.LATER = 'set'
        sc.range(1).map(() => globalThis.process.env.LATER).first()`,
        'set',
      ],
    ],
    { files },
  );
});

describe('classes', () => {
  const shapes = `
    class Shape { static unit = 'cm'; constructor(public name: string) {} get label() { return this.name + '/' + Shape.unit } area() { return 1 } }
    class Square extends Shape {
      #side; static #made = 7; grown = () => this.#side + 1
      constructor(side: number) { super('square'); this.#side = side }
      static made() { return Square.#made }
      static has(value) { return #side in value }
      #squared() { return this.#side ** 2 }
      area() { return this.#squared() + super.area() }
      *[Symbol.iterator]() { yield this.#side }
    }`;
  shellCases(
    [
      [
        'statics, accessors, super and private members survive a shuffle',
        `${shapes}
        Shape.unit = 'mm'
        sc.parallelize([3]).map(n => new Square(n)).repartition(2).map(s => [s.label, s.area(), s.grown(), [...s], Square.made(), Square.has(s), s instanceof Shape]).first()`,
        ['square/mm', 10, 4, [3], 7, true, true],
      ],
      [
        "instances come back as the driver's, with private fields still hidden",
        `${shapes}
        const back = sc.parallelize([3]).map(n => new Square(n)).first()
        Array.of(back instanceof Square, back.area(), Object.keys(back))`,
        [true, 10, ['name', 'grown']],
      ],
      [
        'a stage that never names a class can use its instances',
        `${shapes}
        sc.parallelize([new Square(2)]).repartition(2).map(s => s.area()).collect()`,
        [5],
      ],
      [
        'a bound method keeps its super',
        `${shapes}
        const square = new Square(2)
        sc.range(1).map(square.area.bind(square)).first()`,
        5,
      ],
      [
        'private fields count in keys',
        `
        class Id { #n; constructor(n) { this.#n = n } }
        sc.range(9).map(i => new Id(i % 3)).distinct().count()`,
        3,
      ],
      [
        'cached instances are instances in later jobs',
        `
        class Point { constructor(public x: number) {} }
        const points = sc.range(4).map(x => new Point(x)).cache()
        Array.of(points.count(), points.filter(p => p instanceof Point && p.constructor === Point).count())`,
        [4, 4],
      ],
      [
        'static initialisers do not run again',
        `
        class Token { static secret = Math.random() }
        sc.range(1).map(() => Token.secret).first() === Token.secret`,
        true,
      ],
      [
        'a class is taken as it was at each transformation',
        `
        let rate = 1
        class Price { constructor(public n: number) {} total() { return this.n * rate } }
        const first = sc.parallelize([10]).map(n => [new Price(n).total(), new Price(n)])
        rate = 2
        first.map(([total, earlier]) => [total, new Price(total).total(), earlier instanceof Price]).first()`,
        [10, 20, true],
      ],
      [
        "an arrow takes its object's fields along",
        `
        class Scaler { factor = 3; run(rdd) { return rdd.map(x => x * this.factor) } }
        new Scaler().run(sc.range(3)).collect()`,
        [0, 3, 6],
      ],
      [
        'a class from a local JavaScript file is compiled too',
        `
        const Secret = require('./lib/secret')
        sc.range(2).map(new Secret(5).adder()).collect()`,
        [5, 6],
      ],
      [
        'constructor functions and later additions to prototypes travel',
        `
        function Animal(name) { this.name = name }
        Animal.prototype.call = function () { return this.name + '!' }
        function Dog(name) { Animal.call(this, name) }
        require('node:util').inherits(Dog, Animal)
        sc.parallelize(['rex']).map(name => new Dog(name)).repartition(2).map(dog => [dog.call(), dog instanceof Animal]).first()`,
        ['rex!', true],
      ],
      [
        'subclasses of built-ins keep both halves',
        `
        class Tally extends Map { bump(k) { return this.set(k, (this.get(k) ?? 0) + 1) } }
        sc.parallelize(['a', 'a']).aggregate(new Tally(), (t, k) => t.bump(k), (a, b) => [...b.keys()].reduce((t, k) => t.bump(k), a)).get('a')`,
        2,
      ],
      [
        'a class declared inside a task works as a key',
        `
        const keyed = sc.range(4).map(x => { class Key { constructor(public v: number) {} twice() { return this.v * 2 } } return [new Key(x % 2), 1] })
        keyed.reduceByKey((a, b) => a + b).collect().map(([key, n]) => [key.twice(), n]).sort()`,
        [
          [0, 2],
          [2, 2],
        ],
      ],
      [
        "a package's instances keep their class",
        `
        import { Ratio } from 'common'
        sc.parallelize([new Ratio(3)]).repartition(2).collect().map(r => [r instanceof Ratio, r.half()])`,
        [[true, 1.5]],
      ],
    ],
    { files },
  );
});

describe('what cannot travel is refused by name', () => {
  const refusal = (declaration, pattern) => [
    declaration,
    `const thing = ${declaration}\nsc.range(1).map(() => thing)`,
    new RegExp(`^Task not serializable: ${pattern}`),
  ];
  shellCases([
    refusal('{ deep: [{ later: Promise.resolve() }] }', 'thing.deep\\[0\\].later is a Promise. Await it'),
    refusal('new WeakMap()', 'thing is a WeakMap. Use a Map'),
    refusal("new (require('node:net').Socket)()", 'thing is a Socket. .*mapPartitions'),
    refusal("require('node:crypto').createHash('md5')", 'thing is a Hash'),
    refusal('setTimeout(() => {}, 1)', 'thing is a Timeout'),
    refusal('[1].values()', 'thing is an iterator'),
    refusal('new Proxy({}, {})', 'thing is a Proxy'),
    refusal('new AbortController()', 'thing is an AbortController'),
    refusal('() => sc.version', 'thing → sc is the SparkContext'),
    refusal('new Map([[1, spark]])', 'thing.values\\(\\) is the SparkContext'),
    refusal(
      "new (eval('(class Raw { #n = 1; n() { return this.#n } })'))()",
      'thing is an instance of Raw, whose #private fields.*tspark-submit',
    ),
    refusal("new (eval('(class Raw { #n; constructor() { [this . #n] = [1] } })'))()", 'thing is an instance of Raw'),
    refusal(
      "eval('(function () { return () => this.n })').call({ n: 1 })",
      'thing is an arrow function that uses `this`',
    ),
    [
      'a late name',
      'const rdd = sc.range(1).map(() => later)\nconst later = new WeakSet()\nrdd.count()',
      /Task not serializable: later is a WeakSet/,
    ],
    [
      'a record given to parallelize',
      'sc.parallelize([{ p: Promise.resolve() }])',
      /Task not serializable: a record.p is a Promise/,
    ],
    [
      'a result',
      'sc.range(1).map(() => ({ cache: new WeakMap() })).collect()',
      /not serializable: record.cache is a WeakMap/,
    ],
    [
      'a promise from a plain function',
      'sc.range(1).map(x => Promise.resolve(x)).collect()',
      /not serializable.*mapPartitions/,
    ],
  ]);
});
