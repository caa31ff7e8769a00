"""Guards against a worse generator, on every second human groove of the evaluation data."""

from benchmarks.drums.discriminator import aucs, rhythm_features
from hemiola.drums import DrumOptions, vary
from hemiola.files.midi import read_midi


def test_classifiers_can_barely_tell_variations_from_human_grooves(shared_data):
    grooves = [read_midi(path) for path in sorted((shared_data / "sounds" / "grooves").glob("*.mid"))[::2]]

    def measured(style):
        made = [[each.clip for each in vary(groove, DrumOptions(count=4, style=style))] for groove in grooves]
        return aucs(grooves, made, rhythm_features)

    assert max(measured(style=1)) < 0.6  # 0.53 to 0.55 over three seeds
    assert min(measured(style=0)) > 0.8  # so the classifiers do notice blind changes
