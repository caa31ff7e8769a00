"""Every mistake gets a sentence that names it, and the daemon goes on."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message import OscMessage

from hemiola.errors import HemiolaError
from hemiola_bridge.services import SERVICES
from hemiola_bridge.transports.osc import records
from tests.bridge.rig import Peer, datagram

NOTE = ("note", 36, 0, 1)


@pytest.mark.parametrize(
    ("messages", "cause"),
    [
        ([("run", "polka")], "no service 'polka'; the services are "),
        ([("run",)], "lacks its service"),
        ([("run", "drums")], "no notes"),
        ([NOTE, ("run", "drums", "variation", 2)], "variation must be a number from 0 to 1, not 2"),
        ([NOTE, ("run", "drums", "count", 1.5)], "count must be a whole number"),
        ([NOTE, ("option", "colour", 1), ("run", "drums")], "no option 'colour'"),
        ([NOTE, ("run", "drums", "count")], "lacks its value for count"),
        ([("note", 128, 0, 1), ("run", "echo")], "pitch must be between 0 and 127, not 128"),
        ([("note", "C3", 0, 1), ("run", "echo")], "pitch must be a number, not 'C3'"),
        ([("note", 60, float("nan"), 1), ("run", "echo")], "start must be a number"),
        ([("note", 60, 0), ("run", "echo")], "lacks its length"),
        ([("notes", 60, 0, 0), ("run", "echo")], "lacks its length"),
        ([("clip", 4, 120, 4, 3), ("run", "echo")], "4/3 is not a metre"),
        ([("control", 0, 64, 500), ("run", "echo")], "Controller 64 cannot take 500"),
        ([("audio", "loop.wav"), ("run", "resynth")], "full path"),
        ([("run", "resynth")], "No audio was given"),
        ([("path", "output", __file__), ("run", "echo")], "takes no path called 'output'"),
        ([("collect",)], "Nothing from the studio is waiting"),
        ([("dance",)], "no address '/hemiola/dance'"),
    ],
)
def test_a_bad_request_is_explained(daemon_port, messages, cause):
    with Peer(daemon_port) as peer:
        for verb, *values in messages:
            peer.send(verb, 7, *values)
        verb, client, job, sentence = peer.outcome()
        assert (verb, client, job) == ("error", peer.id, 7)
        assert cause in sentence
        peer.send("run", 7, "echo")
        assert peer.outcome()[0] == "done"


@pytest.mark.parametrize(
    ("name", "contents", "cause"),
    [
        ("gone.wav", None, "does not exist"),
        ("empty.wav", b"", "is empty"),
        ("song.wav", b"MThd0000", "is a MIDI file"),
    ],
)
def test_a_bad_audio_file_is_named(daemon_port, tmp_path, samples, name, contents, cause):
    if contents is not None:
        (tmp_path / name).write_bytes(contents)
    with Peer(daemon_port) as peer:
        peer.send("audio", 1, str(tmp_path / name))
        peer.send("path", 1, "corpus", str(samples / "kits"))
        peer.send("run", 1, "resynth")
        assert f"{name} {cause}" in peer.outcome()[-1]


@pytest.mark.parametrize(
    "packet", [b"hello", b"/hemiola/hello\0\0,ii\0\0", b"/\xff\xfe\0,\0\0\0", b"#bundle\0" + b"\xff" * 12]
)
def test_a_malformed_packet_is_answered_at_its_source(daemon_port, packet):
    with Peer(daemon_port) as peer:
        peer.send_bytes(packet)
        assert peer.outcome() == ("error", 0, 0, "A packet was not valid OSC, so it was ignored.")


def test_a_stranger_is_told_to_say_hello(daemon_port):
    with Peer(daemon_port, greet=False) as peer:
        peer.send("run", 1, "echo")
        assert "/hemiola/hello" in peer.outcome()[-1]


def test_the_daemon_cannot_be_made_to_answer_itself(daemon_port):
    with Peer(daemon_port, greet=False) as peer:
        peer.send("hello", daemon_port)
        assert "reply port must be your own" in peer.outcome()[-1]


def test_a_bundle_is_read_in_order(daemon_port):
    with Peer(daemon_port) as peer:
        bundle = OscBundleBuilder(IMMEDIATELY)
        bundle.add_content(OscMessage(datagram("/hemiola/note", peer.id, 1, 60, 0, 1)))
        bundle.add_content(OscMessage(datagram("/hemiola/run", peer.id, 1, "echo")))
        peer.send_bytes(bundle.build().dgram)
        assert peer.outcome()[-1] == "1 notes"


def test_the_key_addresses_set_defaults_for_resynthesis_only():
    (resynth,) = (service for service in SERVICES.values() if service.defaults)

    def chosen(key, *closing):
        options = records.read_request(resynth, [("run", "resynth", *closing)], key).options
        return options.tonic, options.mode, options.pcset

    key = resynth.defaults.updated("/tonic", [62.0]).updated("/mode", ["dorian"])
    assert chosen(key) == ("D", "dorian", ())
    assert chosen(key, "tonic", "F") == ("F", "dorian", ())
    key = key.updated("/pcset", [0, 4, 7])
    assert chosen(key) == ("off", "dorian", (0, 4, 7))
    assert chosen(key, "tonic", "F") == ("F", "dorian", ())
    assert chosen(key.updated("/pcset", [])) == ("off", "dorian", ())
    with pytest.raises(HemiolaError, match="mode must be one of major"):
        key.updated("/mode", ["sad"])


ATOMS = st.one_of(
    st.integers(-(2**31), 2**31 - 1), st.integers(0, 130), st.floats(width=32), st.text(max_size=6)
)


@given(
    st.sampled_from(sorted(SERVICES)),
    st.lists(st.tuples(st.sampled_from(records.REQUEST_VERBS), st.lists(ATOMS, max_size=13)), max_size=4),
)
def test_any_records_make_a_request_or_a_sentence(name, messages):
    try:
        request = records.read_request(
            SERVICES[name], [*((verb, *rest) for verb, rest in messages), ("run", name)]
        )
    except HemiolaError as error:
        assert str(error).endswith(".")
    else:
        assert isinstance(request.options, SERVICES[name].options)
