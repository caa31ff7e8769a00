from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pytest

from benchmarks.notation import readers
from hemiola.errors import HemiolaError
from hemiola.transcription.notation import musicxml, svg_pages
from tests.transcription.notation.reading import clip_of, line

HOSTILE = '<script>alert("é ♭")</script> & ]]> {x}'


def tangle(metre, seed=0):
    rng = np.random.default_rng(seed)
    grids = rng.choice([1, 2, 3, 4, 6], 40)
    starts = np.rint(rng.uniform(2.5, 16, 40) * grids) / grids
    notes = zip(rng.integers(40, 90, 40), starts, rng.exponential(1, 40), rng.integers(0, 2, 40), strict=True)
    return musicxml(clip_of([tuple(value.item() for value in note) for note in notes], metre))


@pytest.mark.parametrize("faults", [readers.music21_faults, readers.verovio_faults])
@pytest.mark.parametrize("metre", ["4/4", "2/2", "3/8", "12/8", "5/4", "7/8"])
def test_readers_find_no_fault_until_a_bar_is_spoiled(faults, metre):
    assert faults(tangle(metre)) == []
    assert any("does not add up" in fault for fault in faults(readers.spoiled(tangle(metre))))


def test_a_title_stays_text():
    xml = musicxml(clip_of(line([1] * 4), name=HOSTILE + "\x00\udc80"))
    assert ElementTree.fromstring(xml.encode()).findtext(".//work-title").strip() == HOSTILE
    page = ElementTree.fromstring(svg_pages(xml)[0])
    assert not [element for element in page.iter() if "script" in element.tag]
    assert HOSTILE in "".join(page.itertext())


def test_pages_keep_every_bar_id():
    pages = svg_pages(musicxml(clip_of(line([0.5] * 640, start=4))))
    ids = [
        g.get("id") for page in pages for g in ElementTree.fromstring(page).findall(".//*[@class='measure']")
    ]
    assert len(pages) > 1
    assert ids == [f"bar-{number}" for number in range(2, 82)]


def test_pages_are_the_same_from_any_thread():
    pages = svg_pages(tangle("3/4"))
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(svg_pages, tangle("3/4")).result() == pages


def test_other_text_is_refused():
    with pytest.raises(HemiolaError, match="not valid MusicXML"):
        svg_pages("not a score")
