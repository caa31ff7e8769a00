import struct
from importlib import import_module

import pytest

from m4l import amxd, lint
from m4l.device import build
from m4l.objects import object_name
from m4l.panels import NAMES
from tests.m4l.host import DEVICES

ALL = [import_module(f"m4l.panels.{name}").DEVICE for name in NAMES]
each_device = pytest.mark.parametrize("device", ALL, ids=NAMES)


def committed(device):
    return (DEVICES / device.file_name).read_bytes()


@each_device
def test_the_committed_device_equals_a_fresh_build(device):
    assert committed(device) == build(device), "run: python -m m4l"


def test_no_other_device_is_committed():
    assert {path.name for path in DEVICES.iterdir()} == {device.file_name for device in ALL}


@each_device
def test_the_device_is_free_of_lint(device):
    assert lint.faults(amxd.unpack(committed(device))) == []


@each_device
def test_the_container_has_the_bytes_of_a_frozen_device(device):
    data = committed(device)
    assert data[:28] == b"ampf\4\0\0\0" + device.kind + b"meta\4\0\0\0\7\0\0\0ptch"
    assert struct.unpack_from("<I", data, 28) == (len(data) - 32,)
    assert data[32:40] == b"mx@c\0\0\0\x10"
    assert data[48:49] == b"{"
    directory = data[32 + struct.unpack_from(">Q", data, 40)[0] :]
    assert directory[:8] == b"dlst" + struct.pack(">I", len(directory))
    assert directory[16:28] == b"type\0\0\0\x0cJSON"
    for field in (b"of32\0\0\0\x0c\0\0\0\x10", b"flag\0\0\0\x0c\0\0\0\x11", b"type\0\0\0\x0cTEXT"):
        assert directory.count(field) == 1


@each_device
def test_the_track_passes_through_and_nothing_outside_the_file_is_needed(device):
    patcher = amxd.unpack(committed(device)).patcher
    names = {each["box"]["id"]: object_name(each["box"]) for each in patcher["boxes"]}
    ends = [(line["patchline"]["source"], line["patchline"]["destination"]) for line in patcher["lines"]]
    cords = {
        (names[source], outlet, names[destination], inlet) for (source, outlet), (destination, inlet) in ends
    }
    if device.kind == amxd.MIDI_EFFECT:
        wanted = {("midiin", 0, "midiout", 0)}
    else:
        hops = [("plugin~", "gen~"), ("gen~", "plugout~")] if device.gen_code else [("plugin~", "plugout~")]
        wanted = {(source, side, destination, side) for source, destination in hops for side in (0, 1)}
        wanted |= {("gen~", side, "live.meter~", 0) for side in (0, 1) if device.gen_code}
    assert {
        cord
        for cord in cords
        if cord[0] in ("midiin", "plugin~") or cord[2] in ("midiout", "plugout~", "live.meter~")
    } == wanted
    assert not {"node.script", "jweb", "shell"} & set(names.values())


def first(contents, name):
    return next(each["box"] for each in contents.patcher["boxes"] if object_name(each["box"]) == name)


def values(box):
    return box["saved_attribute_attributes"]["valueof"]


def add_script(contents, text):
    (name,) = contents.scripts
    contents.scripts[name] += text


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda c: first(c, "udpsend").update(text="udpsender"), "unknown object udpsender"),
        (lambda c: first(c, "live.menu").update(numoutlets=2), "wrong port counts on live.menu"),
        (lambda c: c.patcher["lines"][0]["patchline"]["source"].__setitem__(1, 9), "source does not exist"),
        (lambda c: c.patcher["boxes"].pop(0), "does not exist"),
        (
            lambda c: values(first(c, "live.menu")).update(parameter_longname="Seed"),
            "two parameters are named Seed",
        ),
        (lambda c: values(first(c, "live.dial")).update(parameter_initial=[101]), "starts outside its range"),
        (lambda c: first(c, "live.dial").update(presentation_rect=[6, 150, 44, 48]), "outside the panel"),
        (
            lambda c: first(c, "live.dial").update(presentation_rect=[6, 30, 44, 48]),
            "Variation overlaps Style",
        ),
        (lambda c: first(c, "live.dial").pop("annotation"), "no info text"),
        (lambda c: c.patcher.pop("project"), "project block"),
        (lambda c: first(c, "js").update(code=" " * 2**15), "more than 12,000"),
        (lambda c: c.scripts.clear(), "not frozen"),
        *(
            (lambda c, text=text: add_script(c, text), "not ES5")
            for text in (
                "let a = 1;",
                "const a = 1;",
                "var f = x => x;",
                "var t = `a`;",
                "var o = {a};",
                "f(...a);",
                "var o = {f() {}};",
                "function f(a = 1) {}",
                "var [a] = b;",
                "for (var a of b) {}",
                "class A {}",
            )
        ),
    ],
)
def test_the_linter_finds(damage, fault):
    contents = amxd.unpack((DEVICES / "Hemiola Drums.amxd").read_bytes())
    damage(contents)
    assert any(fault in found for found in lint.faults(contents))
