import { describe, expect, test } from 'vitest';
import { describePytest, type Edits, Project, project, PYTHON, testChanges } from './project.js';

const PYTEST = [PYTHON!, '-m', 'pytest', '-p', 'no:cacheprovider'];

const SHOP = {
  'pytest.ini': '[pytest]\npythonpath = .\n',
  'README.md': 'A shop.\n',
  'notes.md': 'Read by a test.\n',
  'prices.csv': 'tea,3\n',
  'shop/__init__.py': 'from .labels import label\n',
  'shop/rates.py': 'TAX = 2\n',
  'shop/late.py': 'LIMIT = 5\n',
  'shop/cart.py': `
from shop.rates import TAX

def double(n):
    return 2 * n

FEE = double(1)

def total(prices: list, member=False):
    """Adds up."""
    amount = sum(prices)
    if member:
        amount -= 1
    return amount + TAX

def count(items):
    return len(items)

class Base:
    def name(self):
        return "base"

class Cart(Base):
    def size(self):
        return 0
`,
  'shop/labels.py': `
def label(count):
    return "item" if count == 1 else "items"

def shout(text):
    return text.upper()

def open_shop():
    return "open"

def close_shop():
    return "closed"
`,
  'tests/conftest.py': `
import pytest
from shop.labels import close_shop, open_shop

@pytest.fixture(scope="session")
def shop():
    yield open_shop()
    close_shop()
`,
  'tests/test_cart.py': `
import pytest
from shop.cart import Cart, count, total

PRICES = [5]

def test_total():
    assert total(PRICES) == 7

def test_count():
    assert count([]) == 0 and Cart().name() == "base"

def test_late():
    from shop.late import LIMIT
    assert LIMIT == 5
`,
  'tests/test_labels.py': `
import pytest
from shop import label, labels

def test_label(shop):
    assert label(1) == "item"

def test_shop(request):
    assert request.getfixturevalue("shop") == "open"

def test_notes():
    assert "Read" in open("notes.md").read()

def test_wrong_call():
    with pytest.raises(TypeError):
        labels.shout()

def test_later():
    from shop.late import LIMIT
    assert LIMIT < 6
`,
};

const cart = (...names: string[]) => names.map((name) => `tests/test_cart.py::test_${name}`);
const labels = (...names: string[]) => names.map((name) => `tests/test_labels.py::test_${name}`);
const CART = cart('total', 'count', 'late');
const ALL = [...CART, ...labels('label', 'shop', 'notes', 'wrong_call', 'later')];
const inCart = (from: string, to: string) => ({ 'shop/cart.py': [from, to] as [string, string] });
const inLabels = (from: string, to: string) => ({
  'shop/labels.py': [from, to] as [string, string],
});

describePytest('pytest', () => {
  describe('what a change makes stale', () =>
    testChanges(() => new Project(SHOP, PYTEST), ALL, [
      [
        'comments, layout, docstrings and prose',
        {
          ...inCart(
            '"""Adds up."""\n    amount = sum(prices)',
            '# First.\n\n    amount = sum(\n        prices)',
          ),
          'README.md': 'New.',
        },
        [],
      ],
      [
        'a function that moves',
        inLabels(
          'def shout(text):\n    return text.upper()\n\ndef open_shop():\n    return "open"',
          'def open_shop():\n    return "open"\n\ndef shout(text):\n    return text.upper()',
        ),
        [],
      ],
      ['an annotation', inCart('prices: list', 'prices: tuple'), cart('total')],
      ['a body', inCart('amount -= 1', 'amount -= 2'), cart('total')],
      ['a signature', inCart('member=False', 'member=True'), cart('total')],
      [
        'the signature of a function that is named and not entered',
        inLabels('shout(text)', 'shout(text="")'),
        labels('wrong_call'),
      ],
      ['a function that ran on import', inCart('2 * n', '3 * n'), ALL],
      [
        'a new function, method and import',
        inCart(
          'class Base:\n',
          'import json\n\ndef fresh():\n    return json\n\nclass Base:\n    def other(self):\n        pass\n',
        ),
        cart('total', 'count'),
      ],
      [
        'a new function that shadows',
        inCart('class Base', 'def len(x):\n    return 1\n\nclass Base'),
        ALL,
      ],
      [
        'a new method that overrides',
        inCart('def size', 'def name(self):\n        pass\n    def size'),
        ALL,
      ],
      [
        'a new function with effects',
        inCart('class Base', '@print\ndef fresh():\n    pass\n\nclass Base'),
        ALL,
      ],
      [
        'what a package passes on',
        { 'shop/__init__.py': 'from .labels import shout as label\n' },
        ALL,
      ],
      ['an import for its effect', inCart('from shop', 'import pluggy\nfrom shop'), ALL],
      ['a constant', { 'shop/rates.py': 'TAX = 3\n' }, ALL],
      [
        'a constant of a file that only the first test to need it imports',
        { 'shop/late.py': 'LIMIT = 6\n' },
        ALL,
      ],
      ["a test file's top level", { 'tests/test_cart.py': ['[5]', '[6]'] }, CART],
      [
        'a new test file',
        { 'tests/test_new.py': 'def test_new():\n    pass\n' },
        ['tests/test_new.py::test_new'],
      ],
      ['what a session fixture runs', inLabels('"open"', '"ajar"'), labels('label', 'shop')],
      ['what it runs as it ends', inLabels('"closed"', '"shut"'), labels('label', 'shop')],
      ['prose that a test reads', { 'notes.md': 'Other.' }, labels('notes')],
      ['a data file', { 'prices.csv': 'tea,4\n' }, ALL],
      ['a lock file', { 'uv.lock': '' }, ALL],
      ['the configuration', { 'pytest.ini': ['.\n', '.\nxfail_strict = true\n'] }, ALL],
      ['a new conftest.py', { 'conftest.py': '' }, ALL],
      ["the runner's arguments", {}, ALL, ['-W', 'ignore']],
      ['arguments that only filter or print', {}, [], ['-xq', '-k', 'total', '--tb=short']],
      ['a file that does not parse', { 'shop/late.py': 'LIMIT = (' }, ALL],
    ]));

  test('the likeliest failure is first, a failure stays stale, and -x leaves the rest as they were', async () => {
    const shop = project(SHOP, PYTEST);
    await shop.pass();
    // The edit keeps the size, and may come within the second of the last.
    shop.edit({ ...inCart('amount + TAX', 'amount - TAX'), 'uv.lock': '' });
    const failing = await shop.test([], ['-x']);
    expect(failing).toMatchObject({ code: 1, ran: cart('total'), failed: cart('total') });
    expect(failing.stale[0].why).toBe('total changed in shop/cart.py');
    expect(failing.stale[1].why).toBe('uv.lock changed');
    shop.edit({ ...inCart('amount - TAX', 'amount + TAX'), 'uv.lock': null });
    expect(await shop.pass()).toEqual(cart('total'));
    expect(await shop.pass()).toEqual([]);
  });

  test('a file that cannot be collected fails the run, and its records stay', async () => {
    const shop = project(SHOP, PYTEST);
    await shop.pass();
    const undo = shop.edit({ 'tests/test_cart.py': 'def (' });
    expect(await shop.test()).toMatchObject({ code: 2, ran: [], failed: ['tests/test_cart.py'] });
    shop.edit(undo);
    expect(await shop.stale()).toEqual([]);
  });

  test('awkward ids, a nested rootdir, skips, processes, tracers, and tests that are gone', async () => {
    const odd = project(
      {
        'a b/pytest.ini': '[pytest]\naddopts = --cov=. --cov-fail-under=100\n',

        'a b/test_odd.py': `
import subprocess, sys, pytest

@pytest.mark.parametrize("word", ["two words", "it's \\"so\\"", "-x", "a::b@c", "é"])
def test_word(word):
    assert word

def test_process():
    subprocess.run([sys.executable, "-S", "-c", ""], check=True)

def test_skipped():
    pytest.skip()

@pytest.mark.xfail
def test_known():
    assert False

def test_tracer():
    tracer = sys.gettrace()
    sys.settrace(None)
    sys.settrace(tracer)
`,
      },
      [...PYTEST, 'a b'],
    );
    const id = (name: string) => `a b/test_odd.py::test_${name}`;
    const words = ['two words', `it's "so"`, '-x', 'a::b@c', '\\xe9'].map((word) =>
      id(`word[${word}]`),
    );
    const always = ['process', 'skipped', 'tracer'].map(id);
    expect(await odd.pass()).toEqual([...words, ...always, id('known')].sort());
    expect(await odd.stale()).toEqual(always);
    odd.edit({ 'a b/test_odd.py': ['"-x", ', ''] });
    await odd.pass();
    expect(Object.keys(await odd.records())).not.toContain(id('word[-x]'));
  });

  test('xdist records what one process does', async () => {
    const shop = project(SHOP, PYTEST);
    expect(await shop.pass([], ['-n', '2'])).toEqual(ALL.toSorted());
    expect(await shop.pass([], ['-n', '2'])).toEqual([]);
    expect(await shop.staleAfter(inLabels('"open"', '"ajar"'))).toEqual(labels('label', 'shop'));
    shop.edit(inCart('len(items)', 'len(items) + 1'));
    expect(await shop.test([], ['-n', '2'])).toMatchObject({
      code: 1,
      ran: cart('count'),
      failed: cart('count'),
    });
  });

  test('a value that is made once counts for every test that is given it', async () => {
    const keepers = ['by_global', 'by_table', 'by_cache', 'by_update'];
    const kept = project(
      {
        'kept.py': `
import functools
from maker import make as renamed
value, table, others = None, {}, {}

def make_by_global():
    return 1
def make_by_table():
    return 2

def make_by_update():
    return 4

def by_update():
    if not others:
        others.update(a=make_by_update())
    return others

def by_global():
    global value
    if value is None:
        value = make_by_global()
    return value

def by_table():
    if not table:
        table[0] = make_by_table()
    return table[0]

@functools.lru_cache()
def by_cache():
    return renamed()
`,
        'maker.py': 'def make():\n    return 3\n',
        'test_kept.py': [
          'import kept',
          ...keepers.flatMap((name) =>
            [1, 2].map((turn) => `def test_${name}_${turn}():\n    assert kept.${name}()`),
          ),
        ].join('\n'),
      },
      PYTEST,
    );
    await kept.pass();
    for (const [at, name] of keepers.entries()) {
      const file = name === 'by_cache' ? 'maker.py' : 'kept.py';
      const stale = await kept.staleAfter({ [file]: [`return ${at + 1}`, 'return 9'] });
      expect(stale).toEqual([1, 2].map((turn) => `test_kept.py::test_${name}_${turn}`));
    }
  });

  test('a test depends on what it looks at without running it', async () => {
    const looking = project(
      {
        'quiet.py': 'def hook():\n    """Does nothing, unlike __doc__."""\n',
        'words.py': 'def word():\n    """One."""\n    return 1\n',
        'test_look.py':
          'import quiet, words\ndef test_doc():\n    assert words.word.__doc__\ndef test_hook():\n    quiet.hook()\ndef test_names():\n    assert dir(words)\n',
      },
      PYTEST,
    );
    await looking.pass();
    expect(await looking.staleAfter({ 'words.py': ['One', 'Two'] })).toEqual([
      'test_look.py::test_doc',
    ]);
    expect(await looking.staleAfter({ 'words.py': ['def', 'def more():\n    pass\ndef'] })).toEqual(
      ['test_look.py::test_names'],
    );
    expect(await looking.staleAfter({ 'quiet.py': ['."""', '."""\n    raise'] })).toContain(
      'test_look.py::test_hook',
    );
  });

  test('a test depends on what it mocks, and on the data that it or its file reads', async () => {
    const mocking = project(
      {
        'app/__init__.py': '',
        'app/mail.py': 'def send():\n    pass\n',
        'app/text.md': 'One.',
        'cases.json': '[1]',
        'test_a.py': `import pkgutil, app.mail
from unittest import mock
def test_data():
    assert pkgutil.get_data("app", "text.md")
def test_mock():
    with mock.patch("app.mail.send"):
        pass
`,
        'test_z.py':
          'import time\nCASES = open("cases.json").read()\ndef test_cases():\n    time.sleep(0.1)\n',
      },
      PYTEST,
    );
    await mocking.pass();
    expect(await mocking.staleAfter({ 'app/mail.py': ['send', 'post'] })).toEqual([
      'test_a.py::test_mock',
    ]);
    expect(await mocking.staleAfter({ 'app/text.md': 'Two.' })).toEqual(['test_a.py::test_data']);
    mocking.edit({ 'cases.json': '[2]' });
    expect((await mocking.test(['--dry-run'])).stale[0]).toEqual({
      test: 'test_z.py::test_cases',
      why: 'cases.json changed',
    });
  });

  test('a test depends on what is passed on, patched, inherited or asked for by a fixture', async () => {
    const indirect = project(
      {
        'views.py': 'def index():\n    return 1\n',
        'routes.py': 'import views\ndef routes():\n    return [views.index]\n',
        'service.py': 'import time\ndef wait():\n    time.sleep(1)\n',
        'base.py': 'class Base:\n    url = 1\n',
        'conftest.py': `import pytest
@pytest.fixture(scope="session")
def memory():
    return "empty"
@pytest.fixture(scope="session")
def backend(request):
    return request.getfixturevalue("memory")
`,
        'test_a.py': `import base, routes, service
from unittest import mock
def test_first(backend): assert backend
def test_second(backend): assert backend
def test_patch():
    with mock.patch("service.time"): pass
def test_routes(): assert routes.routes()
class TestHeir(base.Base):
    def test_url(self): assert self.url
`,
      },
      PYTEST,
    );
    const all = await indirect.pass();
    const tests = (...names: string[]) => names.map((name) => `test_a.py::test_${name}`);
    const changes: [Edits, string[]][] = [
      [{ 'views.py': ['index', 'home'] }, tests('routes')],
      [{ 'service.py': 'from time import sleep\ndef wait():\n    sleep(1)\n' }, tests('patch')],
      [{ 'conftest.py': ['empty', 'full'] }, tests('first', 'second')],
      [{ 'base.py': ['1', '1\n    def setup_method(self):\n        self.url = 0'] }, all],
    ];
    for (const [edits, stale] of changes) expect(await indirect.staleAfter(edits)).toEqual(stale);
  });

  test('a run of one file says that it imports less, not that code changed', async () => {
    const shop = project(SHOP, PYTEST);
    await shop.pass();
    expect((await shop.test(['--dry-run'], ['tests/test_labels.py'])).stale[0].why).toMatch(
      /^shop\/cart.py is imported by one run and not the other/,
    );
  });

  test('a doctest depends on its own text', async () => {
    const source = ['one', 'two'].map(
      (name) =>
        `def ${name}():\n    """\n    >>> ${name}()\n    '${name}'\n    """\n    return "${name}"\n`,
    );
    const files = { 'words.py': source.join('\n'), 'guide.rst': '>>> 1 + 1\n2\n' };
    const words = project(files, [...PYTEST, '--doctest-modules', '--doctest-glob=*.rst']);
    expect(await words.pass()).toHaveLength(3);
    expect(await words.staleAfter({ 'words.py': ["'one'", "'three'"] })).toEqual([
      'words.py::words.one',
    ]);
    expect(await words.staleAfter({ 'words.py': ['"two"', '"three"'] })).toEqual([
      'words.py::words.two',
    ]);
    expect(await words.staleAfter({ 'guide.rst': ['2', '3'] })).toEqual(['guide.rst::guide.rst']);
  });

  test('Ctrl-C keeps what had passed, and no more', async () => {
    const text =
      'import time\ndef test_a(): pass\ndef test_b():\n    open("started.log", "w")\n    time.sleep(600)\ndef test_c(): pass\n';
    const slow = project({ 'test_slow.py': text }, PYTEST);
    const run = slow.start(['test', '--', ...PYTEST]);
    await slow.waitFor('started.log');
    run.signal('SIGINT');
    expect(await run.done).toMatchObject({ code: 130 });
    expect(await slow.stale()).toEqual(['test_slow.py::test_b', 'test_slow.py::test_c']);
  });

  test.for([
    [
      'a kill of the runner keeps what had passed',
      'def test_b():\n    os.kill(os.getpid(), 9)',
      137,
      ['b'],
    ],
    [
      'a failure that belongs to no test keeps nothing',
      'def test_b():\n    atexit.register(os._exit, 3)',
      3,
      ['a', 'b'],
    ],
  ] as const)('%s', async ([, text, code, stale]) => {
    const ending = project(
      { 'test_end.py': `import atexit, os\ndef test_a():\n    pass\n${text}\n` },
      PYTEST,
    );
    expect(await ending.test()).toMatchObject({ code, failed: [] });
    expect(await ending.stale()).toEqual(stale.map((name) => `test_end.py::test_${name}`));
  });

  test('without coverage.py the tests still run, and give their result', async () => {
    const bare = project(
      {
        'test_a.py': 'def test_a():\n    assert False\n',
        'lib/coverage.py': 'raise ImportError("No module named coverage")',
      },
      [...PYTEST, '-p', 'no:pytest_cov'],
    );
    bare.env.PYTHONPATH = bare.path('lib');
    const { code, stderr } = await bare.test();
    expect(code).toBe(1);
    expect(stderr).toMatch(/1 failed[^]*pip install coverage/);
    const dry = await bare.test(['--dry-run']);
    expect(dry.stderr).toMatch(/^error: No module named coverage.*pip install coverage\n$/);
  });
});
