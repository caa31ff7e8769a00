"""Class kept on kits from Debian that the drum model was not fitted to, labelled by their own names."""

import re
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from benchmarks.common import print_table
from benchmarks.resynthesis import matching
from benchmarks.resynthesis.material import corpus_of
from hemiola import Clip, Note, write_midi
from hemiola.clip import PROGRAM_CHANGE, Control
from hemiola.files.audio import read_audio, write_audio
from hemiola.resynthesis import ResynthOptions
from hemiola.sound import Sound

PACKAGES = "hydrogen-drumkits hydrogen-data lmms-common fluidsynth fluid-soundfont-gm timgm6mb-soundfont"
PACKAGES += " csound-soundfont avldrums.lv2-soundfont"
HYDROGEN, LMMS = Path("/usr/share/hydrogen/data/drumkits"), Path("/usr/share/lmms/samples/drums")
FONTS = Path("/usr/share/sounds/sf2")
# Not Pacific or an 808, which the model has heard, nor hand drums, nor a kit that shares samples with
# another. Nor Rumpf's, which has slices of loops under the names of other drums.
HYDROGEN_KITS = ("Audiophob", "ColomboAcousticDrumkit", "ElectricEmpireKit", "ForzeeStereo")
HYDROGEN_KITS += ("HardElectro1", "Millo_MultiLayered3", "The Black Pearl 1.0", "VariBreaks")
STANDARD, POWER, ELECTRONIC = 0, 16, 24
FONT_KITS = dict.fromkeys(("FluidR3_GM", "TimGM6mb", "sf_GMbank"), (STANDARD, POWER, ELECTRONIC))
FONT_KITS |= {"Red_Zeppelin_4_LV2": (STANDARD,)}
# Each class with the words that name it, and its General MIDI keys.
CLASSES = {
    "kick": (r"kick|bass ?drum", (35, 36)),
    "snare": (r"snare(?! roll)", (38, 40)),
    "hat": (r"\b(hi)?hat|\bo?hh\b", (42, 44, 46)),
    "tom": (r"\btom", (41, 45, 47)),
    "cymbal": (r"crash|ride|splash|china|cymbal", (49, 51, 57)),
    "clap": (r"clap", (39,)),
}
SLOT_SECONDS = 2


def named(files):
    """(class, sound) for each (name, path) whose name tells the class."""
    for name, path in files:
        if kinds := [kind for kind, (words, _) in CLASSES.items() if re.search(words, name.lower())]:
            yield kinds[0], read_audio(path)


def hydrogen_files(kit):
    """The loudest sample of each instrument."""
    for instrument in ElementTree.parse(HYDROGEN / kit / "drumkit.xml").findall(".//{*}instrument"):
        layers = sorted(instrument.findall(".//{*}layer"), key=lambda layer: float(layer.findtext("{*}max")))
        if file := (layers or [instrument])[-1].findtext("{*}filename"):
            yield instrument.findtext("{*}name"), HYDROGEN / kit / file


def font_hits(font):
    """Each key of each kit, played alone and dry. A sound that an earlier kit has too is left out."""
    for kind, (_, keys) in CLASSES.items():
        kept = []
        for sound in (played(font, program, key) for program in FONT_KITS[font] for key in keys):
            opening = sound.mono()[: sound.rate // 5]
            if opening.std() > 1e-4 and not any(np.corrcoef(opening, other)[0, 1] > 0.98 for other in kept):
                kept.append(opening)
                yield kind, sound


def played(font, program, key):
    channel = 9 if len(FONT_KITS[font]) > 1 else 0  # a font of one kit has it as an ordinary program
    note, change = (
        Note(key, 0, 2 * SLOT_SECONDS, 110, channel=channel),
        Control(0, PROGRAM_CHANGE, program, 0, channel),
    )
    with tempfile.TemporaryDirectory() as folder:
        write_midi(midi := Path(folder, "hit.mid"), Clip((note,), controls=(change,)))
        dry = ("-niq", "-R0", "-C0", "-O", "float", "-o", "synth.dynamic-sample-loading=1")
        words = ["fluidsynth", *dry, "-F", wave := midi.with_suffix(".wav"), FONTS / f"{font}.sf2", midi]
        subprocess.run(words, check=True, capture_output=True)
        sound = read_audio(wave)
    return Sound(sound.samples[: SLOT_SECONDS * sound.rate], sound.rate)


def groups():
    """Each group's kits by name, as (class, sound)."""
    yield "Hydrogen", {kit: named(hydrogen_files(kit)) for kit in HYDROGEN_KITS}
    lmms = named((path.stem, path) for path in sorted(LMMS.glob("*.ogg")))
    yield "LMMS and four sound fonts", {"LMMS": lmms} | {font: font_hits(font) for font in FONT_KITS}


def write_kits(folder, kits):
    for kit, hits in kits.items():
        for number, (kind, sound) in enumerate(hits):
            level = 0.9 / np.abs(sound.samples).max()
            write_audio(folder / kit / f"{kind}_{number}.flac", Sound(level * sound.samples, sound.rate))


def pairs_of(folder, options):
    corpus = corpus_of(folder, options)
    return [
        pair
        for kit in sorted(folder.iterdir())
        for pair in matching.classes_in_sequence(kit, corpus, options)
    ]


def row(folder):
    paths = sorted(folder.glob("*/*.flac"))
    peer = max(
        matching.class_kept_by_peer(mfccs, 0.5, paths)
        for mfccs in (matching.librosa_mfccs, matching.essentia_mfccs)
    )
    plain, default = (
        pairs_of(folder, options) for options in (ResynthOptions(drum_class=0), ResynthOptions())
    )
    shares = [peer, *(np.mean([meant == chosen for meant, chosen in pairs]) for pairs in (plain, default))]
    misses = Counter(f"{meant} to {chosen}" for meant, chosen in default if meant != chosen).most_common(3)
    return len(paths), *(f"{share:.1%}" for share in shares), ", ".join(f"{miss} {n}" for miss, n in misses)


def main():
    fonts = (FONTS / f"{font}.sf2" for font in FONT_KITS)
    if not (shutil.which("fluidsynth") and all(path.exists() for path in (HYDROGEN, LMMS, *fonts))):
        print(f"The other kits need Debian's {PACKAGES}.\n")
        return
    rows = []
    for name, kits in groups():
        with tempfile.TemporaryDirectory() as folder:
            write_kits(Path(folder), kits)
            rows.append((name, *row(Path(folder))))
    header = [
        "Class kept in sequence",
        "Hits",
        "Mean MFCCs",
        "`--drum-class 0`",
        "Default",
        "Commonest misses",
    ]
    print_table(header, rows)
