"""The Python of the README and the manual runs, in a folder that looks like the checkout's root.

A `python` block must succeed. A `pycon` block is a transcript, in which "..." is any text.
"""

import doctest
import re

import pytest
from support import DATA, ROOT

BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_there_are_examples():
    assert {"README.md", "python.md"} <= {p.name for p in PAGES if BLOCK.search(p.read_text())}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "testdata").symlink_to(DATA)
    text, names = page.read_text(), {}
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for block in BLOCK.finditer(text):
        line = text.count("\n", 0, block.start(2))
        if block[1] == "python":
            exec(compile("\n" * line + block[2], page, "exec"), names)
            continue
        test = doctest.DocTestParser().get_doctest(block[2], names, page.name, str(page), line)
        failed, tried = runner.run(test, clear_globs=False)
        assert tried and not failed
        names = test.globs
