"""Guards against a worse generator, on every second human groove of the evaluation data."""

import numpy as np

from benchmarks.drums.discriminator import aucs, rhythm_features
from benchmarks.drums.new_modes import drum_grid, f_measures, humanised_errors, tapped
from benchmarks.drums.programmed import layouts, read_rightly
from hemiola.drums import DrumOptions, vary
from hemiola.files.midi import read_midi


def test_classifiers_can_barely_tell_variations_from_human_grooves(shared_data):
    grooves = [read_midi(path) for path in sorted((shared_data / "sounds" / "grooves").glob("*.mid"))[::2]]

    def measured(style):
        made = [[each.clip for each in vary(groove, DrumOptions(count=4, style=style))] for groove in grooves]
        return aucs(grooves, made, rhythm_features)

    assert max(measured(style=1)) < 0.6  # 0.53 to 0.55 over three seeds
    assert min(measured(style=0)) > 0.8  # so the classifiers do notice blind changes


def test_humanised_grooves_are_near_the_drummers(shared_data):
    grooves = [read_midi(path) for path in sorted((shared_data / "sounds" / "grooves").glob("*.mid"))]
    correlation, late_ms = np.mean([humanised_errors(groove, variation=0) for groove in grooves], axis=0)
    assert correlation > 0.6
    assert late_ms < np.mean([humanised_errors(groove, amount=0)[1] for groove in grooves]) - 1


def test_taps_are_shared_out_as_the_drummer_did(shared_data):
    scores = []
    for path in sorted((shared_data / "sounds" / "grooves").glob("*.mid"))[::2]:
        if (taps := tapped(groove := read_midi(path), as_played=False)).notes:
            (result,) = vary(taps, DrumOptions(mode="accompany", count=1, variation=0))
            scores.append(f_measures(*(drum_grid(clip.notes)[:2] > 0 for clip in (result.clip, groove))))
    assert np.mean(scores, axis=0).min() > 0.69  # the nearest training loop gets 0.62


def test_other_kits_are_read(shared_data):
    grooves, rng = (
        map(read_midi, sorted((shared_data / "sounds" / "grooves").glob("*.mid"))[::3]),
        np.random.default_rng(0),
    )
    scores = [[read_rightly(each, layout)[0] for layout in layouts(each, rng).values()] for each in grooves]
    standard, addictive, ezdrummer, *unmapped = np.mean(scores, axis=0)
    assert standard > 0.98 and min(addictive, ezdrummer) > 0.88 and min(unmapped) > 0.55
