"""What three other programs find wrong with MusicXML. Each check gives a list of faults for each score."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import music21
import verovio

from benchmarks.common import print_table


def bar_lengths(xml):
    """The quarters that each bar should hold: the metre's, or in a pickup what its first voice holds."""
    part = ElementTree.fromstring(xml).find("part")
    lengths, full = [], None
    for measure in part.iter("measure"):
        if (time := measure.find("attributes/time")) is not None:
            full = Fraction(4 * int(time.findtext("beats")), int(time.findtext("beat-type")))
        notes = [n for n in measure.iter("note") if n.findtext("voice") == "1" and n.find("chord") is None]
        held = Fraction(
            sum(int(n.findtext("duration", "0")) for n in notes), int(part.findtext(".//divisions"))
        )
        lengths.append(held if measure.get("implicit") else full)
    return lengths


def music21_faults(xml):
    """Voices whose note values do not fill their bar, and lost notes."""
    score = music21.converter.parseData(xml, format="musicxml")
    faults, lengths = [], bar_lengths(xml)
    for part in score.parts:
        for bar, length in zip(part.getElementsByClass("Measure"), lengths, strict=True):
            for voice in bar.voices or [bar]:
                if sum(Fraction(note.quarterLength) for note in voice.notesAndRests) != length:
                    faults.append(f"bar {bar.number} does not add up")
    notes = score.recurse().notes.getElementsNotOfClass("Harmony")
    return faults + _lost(xml, sum(len(getattr(note, "notes", [note])) for note in notes))


def verovio_faults(xml):
    """Bars whose length in verovio's time map is wrong, and lost notes."""
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    if not toolkit.loadData(xml):
        return ["does not load"]
    events = toolkit.renderToTimemap({"includeMeasures": True})
    starts = [event for event in events if "measureOn" in event]
    faults = [
        f"{bar['measureOn']} does not add up"
        for bar, after, length in zip(starts, starts[1:], bar_lengths(xml), strict=False)
        if abs(after["qstamp"] - bar["qstamp"] - length) > 1e-3
    ]
    return faults + _lost(xml, toolkit.getMEI().count("<note "))


def musescore_program():
    return shutil.which("mscore3") or shutil.which("musescore3")


def musescore_faults(scores):
    """MuseScore's own corruption report, bars that it had to stretch, and lost notes."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{index}.musicxml") for index in range(len(scores))]
        for path, xml in zip(paths, scores, strict=True):
            path.write_text(xml, encoding="utf-8")
        jobs = [{"in": str(p), "out": [str(p.with_suffix(s)) for s in (".mlog", ".mscx")]} for p in paths]
        Path(folder, "jobs.json").write_text(json.dumps(jobs))
        subprocess.run(
            [musescore_program(), "-j", str(Path(folder, "jobs.json"))],
            env={**os.environ, "QT_QPA_PLATFORM": "offscreen"},
            capture_output=True,
            timeout=60 + 10 * len(scores),
        )
        return [_musescore_report(path, xml) for path, xml in zip(paths, scores, strict=True)]


def _musescore_report(path, xml):
    if not path.with_suffix(".mlog").exists():
        return ["does not load"]
    report = json.loads(path.with_suffix(".mlog").read_text())
    if report["result"]:
        return [report["error"]]
    saved = ElementTree.parse(path.with_suffix(".mscx"))
    bars = saved.find("Score/Staff").iter("Measure")
    faults = [
        f"bar {number} was resized"
        for number, (bar, length) in enumerate(zip(bars, bar_lengths(xml), strict=True), 1)
        if bar.get("len") and 4 * Fraction(bar.get("len")) != length
    ]
    return faults + _lost(xml, len(saved.findall(".//Note")))


def _lost(xml, found):
    written = xml.count("<pitch>") + xml.count("<unpitched>")
    return [] if found == written else [f"{found} of {written} note heads"]


def report(names, scores):
    """Print what each reader finds, and exit with 1 on any fault or on a spoiled score that passes."""
    checks = {
        "music21": lambda scores: list(map(music21_faults, scores)),
        "verovio": lambda scores: list(map(verovio_faults, scores)),
    }
    if musescore_program():
        checks["MuseScore 3"] = musescore_faults
    else:
        print("MuseScore 3 is not installed, so it is left out.\n")
    controls = [spoiled(xml) for xml in scores[::12]]
    rows, passed = [], True
    for reader, check in checks.items():
        faults = check(scores)
        # One at a time, because MuseScore gives up a batch at a corrupt file.
        caught = sum(bool(check([xml])[0]) for xml in controls)
        rows.append([reader, f"{faults.count([])} of {len(scores)}", f"{caught} of {len(controls)}"])
        passed &= not any(faults) and caught == len(controls)
        for name, found in zip(names, faults, strict=True):
            if found:
                print(f"{reader}, {name}: {'; '.join(found)}", file=sys.stderr)
    print_table(["Reader", "Scores without a fault", "Spoiled scores caught"], rows)
    if not passed:
        sys.exit(1)


def spoiled(xml):
    """The score with the first note after its first bar written twice, which every check must notice."""
    return re.sub(
        r"(<measure (?:.*?<measure ).*?)(<note>(?!<grace|<rest).*?</note>)",
        r"\1\2\2",
        xml,
        count=1,
        flags=re.S,
    )
