"""What a release offered stays. The frozen files are only ever added to."""

import json

import pytest

from hemiola_bridge.setup import live_library
from tests.bridge.rig import Peer
from tests.product.surface import FROZEN, surface


def test_nothing_promised_is_gone_and_nothing_new_is_unrecorded():
    promised, present = set(FROZEN.read_text(encoding="utf-8").splitlines()), set(surface())
    assert sorted(promised - present) == []
    assert sorted(present - promised) == [], "see tests/product/surface.py"


@pytest.mark.parametrize(
    "exchange", json.loads(FROZEN.with_name("osc-1.json").read_text()), ids=lambda each: each["name"]
)
def test_a_conversation_in_protocol_1_gets_the_same_answers(daemon_port, exchange):
    with Peer(daemon_port) as peer:
        assert [type(value) for value in peer.welcome[:7]] == [str, int, int, int, int, int, str]
        for verb, *values in exchange["sent"]:
            peer.send(verb, *values)
        for verb, *values in exchange["answered"]:
            assert list(peer.until(verb)[-1][2:][: len(values)]) == values


def test_the_record_of_an_install_still_opens(tmp_path, monkeypatch):
    monkeypatch.setenv("HEMIOLA_HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    for folder in ("data", "Moved Library"):
        (tmp_path / folder).mkdir()
    (tmp_path / "data" / "install.json").write_bytes(FROZEN.with_name("install-1.json").read_bytes())
    assert live_library.user_library(None).name == "Moved Library"
