"""Switches for what Live and Max are reported or feared to do, where their documentation is silent.

Device tests run with all the `USUAL` ones on. HEMIOLA_LIVE=NAME runs them with one alone, or with `none`.
"""

import os
from dataclasses import dataclass


@dataclass
class Doubts:
    refused: tuple[str, ...] = ()  # what only prints an error: a call, a property's write, or "get NAME"
    tempo_guess: float = 1.0  # a new audio clip's tempo, as a multiple of the Set's
    analysis_seconds: float = 0.0  # when Live makes that guess, and overwrites markers and loop
    buttons_bang_at_load: bool = False
    fixed_arrangement_length: bool = False  # while a clip loops
    refuses_spaces: bool = False  # in a path that is not quoted
    one_id_per_call: bool = False  # for remove_notes_by_id
    merges_notes: bool = False  # that overlap on one pitch
    broken_gen: tuple[str, ...] = ()  # the names of gen~ objects that do not compile


USUAL = {
    "wrong-tempo": {"tempo_guess": 0.5},
    "late-analysis": {"analysis_seconds": 3.0},
    "bang-at-load": {"buttons_bang_at_load": True},
    "fixed-length": {"fixed_arrangement_length": True},
    "no-spaces": {"refuses_spaces": True},
    "single-ids": {"one_id_per_call": True},
}
SETTINGS = {"none": {}, **USUAL, "all": {key: on for each in USUAL.values() for key, on in each.items()}}


def chosen(name=None):
    return Doubts(**SETTINGS[name or os.environ.get("HEMIOLA_LIVE", "all")])
