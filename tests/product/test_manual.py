"""The manual's examples run, its links lead somewhere, and its generated page is current."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from hemiola_bridge import reference
from hemiola_bridge.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

# The examples of the first release, under a heading for each of its pages.
RELEASED = (ROOT / "tests/frozen/examples-0.1.0.txt").read_text(encoding="utf-8").split("\n## ")[1:]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def examples(text):
    for language, code in re.findall(r"^```(python|sh)\n(.*?)^```", text, re.M | re.S):
        if language == "python":
            yield code
        else:
            lines = code.replace("\\\n", " ").splitlines()
            yield from (shlex.split(line, comments=True)[1:] for line in lines if line.startswith("hemiola "))


TEXTS = {name_of(page): page.read_text(encoding="utf-8") for page in PAGES}
TEXTS |= {f"released {text.split()[0]}": text for text in RELEASED}


@pytest.mark.parametrize("name", [name for name, text in TEXTS.items() if any(examples(text))])
def test_the_examples_run(name, tmp_path, monkeypatch, samples, daemon_port):
    shutil.copytree(samples, tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in examples(TEXTS[name]):
        if isinstance(example, str):
            exec(example.replace("9870", str(daemon_port)), names)
        else:
            assert main(example) == 0, example


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall("^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_the_options_page_is_current():
    page = ROOT / "docs" / "reference" / "options.md"
    assert page.read_text(encoding="utf-8") == "\n".join(reference.lines()) + "\n"
