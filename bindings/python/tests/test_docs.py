"""Runs the Python examples of the manual. An `output` block after one is what it must print."""

import re

import pytest

EXAMPLE = re.compile(r"```python\n(.*?)```\n(?:\n```output\n(.*?)```)?", re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_each_example_prints_what_the_page_says(project, page, capsys):
    examples, names = EXAMPLE.findall((project / page).read_text()), {}
    assert examples
    for code, output in examples:
        exec(code, names)  # noqa: S102 - the manual's own code
        assert capsys.readouterr().out == output, code
