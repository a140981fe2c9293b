import inspect
import linecache

import pytest


@pytest.fixture
def plant(monkeypatch):
    """Load a module again with a change in its source: plant(module, old, new, old, new, ...)."""
    before = []

    def change(module, *pairs):
        source, file = inspect.getsource(module), module.__file__
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            assert source.count(old) == 1, old
            source = source.replace(old, new)
        lines = source.splitlines(keepends=True)
        monkeypatch.setitem(linecache.cache, file, (len(source), None, lines, file))
        before.append((module, dict(vars(module))))
        for name in [name for name in vars(module) if not name.startswith("__")]:
            del vars(module)[name]
        exec(compile(source, file, "exec"), vars(module))

    yield change
    for module, names in reversed(before):
        vars(module).clear()
        vars(module).update(names)
