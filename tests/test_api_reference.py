import re
from pathlib import Path

from docs import api

FROZEN = Path(__file__).parent / "frozen" / "surface.txt"


def test_the_page_is_current():
    assert api.PAGE.read_text(encoding="utf-8") == api.page(), "run: python -m docs.api"


def test_every_promised_class_and_function_has_an_entry():
    promised = re.findall(r"^hemiola(?:\.[a-z]+)*\.([A-Za-z]\w*)$", FROZEN.read_text(encoding="utf-8"), re.M)
    assert len(promised) > 50
    assert set(promised) - set(re.findall("^### (.*)", api.page(), re.M)) == set()
