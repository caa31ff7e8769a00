import os
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hemiola.errors import HemiolaError
from hemiola_bridge.core.service import Reply
from hemiola_bridge.transports.osc import packets, records
from hemiola_bridge.transports.osc.client import Client
from hemiola_bridge.transports.osc.transfer import Receiver, Sender
from tests.bridge.rig import Peer, Relay, random_clip


def test_ten_thousand_notes_cross_a_lossy_relay_both_ways(daemon_port):
    clip = random_clip(10_000)
    with Relay(daemon_port, share=0.1) as relay, Client(relay.port) as client:
        assert client.run("echo", clips=[clip]).clips == (clip,)
    assert min(relay.harmed.values()) > 100
    assert relay.largest_bytes <= 1400


def test_a_clip_can_be_sent_by_hand_in_floats_with_no_acknowledgements(daemon_port):
    with Peer(daemon_port) as peer:
        peer.send("note", 1.0, 36.0, -0.25, 0.5)
        peer.send("note", 1, 127, 1, 1, 90.5, 1, 0.25, -10, 30)
        peer.send("run", 1, "echo")
        assert [message for message in peer.until("done") if message[0] != "progress"] == [
            ("clip", peer.id, 1, 0.0, 120.0, 4, 4, ""),
            ("note", peer.id, 1, 36, -0.25, 0.5, 100.0, 0, 1.0, 0.0, 64.0, 0, 0),
            ("note", peer.id, 1, 127, 1.0, 1.0, 90.5, 1, 0.25, -10.0, 30.0, 0, 0),
            ("done", peer.id, 1, "2 notes"),
        ]


def test_a_repeated_part_does_not_run_the_job_again(daemon_port):
    with Peer(daemon_port) as peer:
        peer.send("part", 5, 0, 1, "run", "echo")
        assert peer.until("part")[-1] == ("part", peer.id, 5, 0, 1, "done", "0 notes")
        peer.send("ack", 5, 1)
        peer.send("hello", peer.port)
        peer.until("welcome")
        peer.send("part", 5, 0, 1, "run", "echo")
        peer.send("run", 6, "echo")
        assert [message[0] for message in peer.until("done") if message[0] != "progress"] == ["ack", "done"]


def test_clients_with_the_same_job_id_get_their_own_replies(daemon_port):
    peers = [Peer(daemon_port) for _ in range(12)]
    for pitch, peer in enumerate(peers):
        peer.send("note", 1, pitch, 0, 1)
    for peer in peers:
        peer.send("run", 1, "echo")
    for pitch, peer in enumerate(peers):
        with peer:
            assert [message[1:4] for message in peer.until("done") if message[0] == "note"] == [
                (peer.id, 1, pitch)
            ]


@given(st.integers(1, 200), st.integers(0, 2**32), st.floats(0, 0.6))
def test_any_pattern_of_loss_delivers_every_record_once_and_in_order(total, seed, loss):
    chance = random.Random(seed)
    sent = [("fact", index) for index in range(total)]
    sender, receiver = Sender(sent), Receiver(total)
    for _ in range(2000):
        parts = sender.fresh_parts() or sender.overdue_parts()
        chance.shuffle(parts)
        for index, count, *record in (part for part in parts if chance.random() >= loss):
            if (acknowledgement := receiver.add(index, count, tuple(record))) and chance.random() >= loss:
                sender.acknowledge(acknowledgement[0], acknowledgement[1:])
    assert sender.finished
    assert receiver.records() == sent


@given(st.integers(0, 70), st.integers(0, 2**32))
def test_packed_notes_survive_being_tagged_as_floats(count, seed):
    reply = Reply("ok", (random_clip(count, seed),), facts={"long": tuple(range(450))})
    received = []
    for verb, *values in records.reply_records(reply, packed=True):
        floats = [float(value) if isinstance(value, int) else value for value in values]
        ((_, decoded),) = packets.decode(packets.encode(verb, *floats))
        received.append((verb, *decoded))
    assert records.read_reply(received) == reply


@given(st.binary(max_size=80), st.sampled_from([b"", b"/a\0\0,", b"#bundle\0" + bytes(8)]))
def test_any_datagram_is_decoded_or_refused_in_a_sentence(tail, head):
    try:
        assert all(address.startswith("/") for address, _ in packets.decode(head + tail))
    except HemiolaError as error:
        assert str(error).endswith("ignored.")


def test_a_bundle_with_a_negative_size_is_refused():
    with pytest.raises(HemiolaError, match="not valid OSC"):
        packets.decode(b"#bundle\0" + bytes(8) + (-4).to_bytes(4, signed=True))


@pytest.mark.skipif(os.name == "nt", reason="Max spells a Windows path as Windows does")
def test_a_path_in_the_spelling_of_max_is_understood(tmp_path):
    assert records.local_path(f"Macintosh HD:{tmp_path.as_posix()}/").name == tmp_path.name
