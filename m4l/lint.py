"""Finds the faults that Max would pass over in silence."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import pyjsparser

from m4l import amxd
from m4l.device import HEIGHT
from m4l.objects import SCRIPT_OUTLETS, Box, object_name, ports

_LARGEST_CODEBOX = 12_000  # characters; nothing shows that gen~ compiles one near the 32,767 of a string


def faults(contents: amxd.Contents) -> list[str]:
    patcher = contents.patcher
    boxes = [each["box"] for each in patcher["boxes"]]
    return [
        *_structure(patcher),
        *_container(contents),
        *_parameters(patcher, boxes),
        *_layout(patcher, boxes),
        *_scripts(contents, boxes),
    ]


def _structure(patcher: dict[str, Any]) -> Iterator[str]:
    boxes = {each["box"]["id"]: each["box"] for each in patcher["boxes"]}
    if len(boxes) != len(patcher["boxes"]):
        yield "two boxes share an id"
    for box in boxes.values():
        known = ports(box, inside_gen=patcher["classnamespace"] == "dsp.gen")
        if known is None:
            yield f"unknown object {object_name(box)}"
        elif (box["numinlets"], box["numoutlets"]) != (known.inlets, len(known.outlet_types)):
            yield f"wrong port counts on {object_name(box)}"
        if len(box.get("code", "")) > _LARGEST_CODEBOX:
            yield f"a codebox holds more than {_LARGEST_CODEBOX:,} characters"
        if "patcher" in box:
            yield from _structure(box["patcher"])
    for line in patcher["lines"]:
        for end, count in (("source", "numoutlets"), ("destination", "numinlets")):
            name, port = line["patchline"][end]
            if name not in boxes or not 0 <= port < boxes[name][count]:
                yield f"a cord's {end} does not exist: {name} port {port}"


def _container(contents: amxd.Contents) -> Iterator[str]:
    if contents.patcher.get("project", {}).get("amxdtype") != int.from_bytes(contents.kind):
        yield "the project block is missing or names another kind of device"
    if contents.patcher.get("openinpresentation") != 1 or contents.patcher["openrect"][3] != HEIGHT:
        yield f"the device does not open in presentation, {HEIGHT} px high"


def _parameters(patcher: dict[str, Any], boxes: list[Box]) -> Iterator[str]:
    declared = {
        b["id"]: b["saved_attribute_attributes"]["valueof"]
        for b in boxes
        if "saved_attribute_attributes" in b
    }
    names = Counter(values["parameter_longname"] for values in declared.values())
    yield from (f"two parameters are named {name}" for name, count in names.items() if count > 1)
    for box_id, values in declared.items():
        name = values["parameter_longname"]
        if patcher["parameters"].get(box_id, [None])[0] != name:
            yield f"{name} is missing from the patcher's parameters"
        low, high = values.get("parameter_mmin", 0), values.get("parameter_mmax")
        if high is not None and not low <= values.get("parameter_initial", [low])[0] <= high:
            yield f"{name} starts outside its range"
    automated = {v["parameter_longname"] for v in declared.values() if v["parameter_invisible"] == 0}
    banked = set()
    for bank in patcher["parameters"]["parameterbanks"].values():
        banked |= set(bank["parameters"]) - {"-"}
        if len(bank["parameters"]) != 8:
            yield f"the bank {bank['name']} does not have eight places"
    yield from (f"{name} is in a bank but is no automated parameter" for name in sorted(banked - automated))
    yield from (f"{name} is in no bank" for name in sorted(automated - banked))
    for box in boxes:
        if box.get("parameter_enable") and not box.get("annotation"):
            yield f"{box['varname']} has no info text"


def _layout(patcher: dict[str, Any], boxes: list[Box]) -> Iterator[str]:
    shown = [
        (box.get("varname") or box.get("text") or box["id"], box["presentation_rect"])
        for box in boxes
        if box.get("presentation")
    ]
    for name, (x, y, width, height) in shown:
        if x < 0 or y < 0 or x + width > patcher["openrect"][2] or y + height > HEIGHT:
            yield f"{name} lies outside the panel"
        if any(value != int(value) for value in (x, y, width, height)):
            yield f"{name} is not on whole pixels"
    for (first, a), (second, b) in combinations(shown, 2):
        if all(a[axis] < b[axis] + b[axis + 2] and b[axis] < a[axis] + a[axis + 2] for axis in (0, 1)):
            yield f"{first} overlaps {second}"


def _scripts(contents: amxd.Contents, boxes: list[Box]) -> Iterator[str]:
    for box in boxes:
        if object_name(box) == "js" and box["text"].split()[1] not in contents.scripts:
            yield f"{box['text']} is not frozen into the device"
    for name, text in contents.scripts.items():
        if not re.search(rf"^outlets = {SCRIPT_OUTLETS};", text, re.MULTILINE):
            yield f"{name} does not declare {SCRIPT_OUTLETS} outlets"
        try:
            newer = set(_newer_than_es5(pyjsparser.parse(text)))
        except Exception as error:  # the parser raises several unrelated types
            newer = {str(error)}
        yield from (f"{name} is not ES5: {what}" for what in sorted(newer))


def _newer_than_es5(node: Any) -> Iterator[str]:
    """The few later forms that the ES5 parser lets through."""
    if isinstance(node, list):
        for child in node:
            yield from _newer_than_es5(child)
    elif isinstance(node, dict):
        kind = node.get("type", "")
        if kind == "VariableDeclaration" and node["kind"] != "var":
            yield node["kind"]
        if kind == "Property" and (node.get("shorthand") or node.get("method") or node.get("computed")):
            yield "a shorthand or computed property"
        if (
            kind.startswith(("Arrow", "Template", "Class", "Spread", "Rest"))
            or kind.endswith("Pattern")
            or node.get("defaults")
        ):
            yield kind
        yield from _newer_than_es5(list(node.values()))
