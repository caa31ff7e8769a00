"""A page of grids for each genre, to be judged by eye: new patterns, and variations of a programmed beat."""

from benchmarks.drums.beats import BEATS, beat
from hemiola.drums import DrumOptions
from hemiola.progress import silent
from hemiola_bridge.core.service import Request
from hemiola_bridge.services.drums.display import step_grid
from hemiola_bridge.services.drums.service import vary


def print_grids(clips, **options):
    reply = vary(Request(DrumOptions(**options), clips), silent)
    for clip, pattern in zip(reply.clips, reply.detail["results"], strict=True):
        print(step_grid(f"{clip.name}, {clip.tempo_bpm:.0f} bpm", pattern, reply.detail))


def pages():
    for genre, beats in BEATS.items():
        print(f"## {genre}\n")
        print_grids((), mode="generate", genre=genre, count=6)
        print_grids((beat(genre, *beats[0], bars=2, accented=False).clip,), count=4)
