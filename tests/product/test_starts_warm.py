"""What a start loads, and that the warm-ups leave nothing to compile."""

import multiprocessing
import queue
import subprocess
import sys
import threading
from pathlib import Path

from hemiola.compiled import kernel
from hemiola.options import Options
from hemiola_bridge.core import worker
from hemiola_bridge.core.service import Reply, Request, Service

ROOT = Path(__file__).parents[2]
DRUM_FLAGS = (
    "", "--distance swap --count 1", "--variation 1 --lock kick", "--evolution parallel --count 1",
    *(f"--mode {mode} --count 2" for mode in ("fill", "build", "humanise", "accompany", "continue")),
    *(f"--mode generate --genre {genre} --bars 4 --count 2" for genre in ("trap", "jazz")),
)  # fmt: skip
TRANSCRIBE_FLAGS = (
    "--readings 3", "--timing click", "--tempo 100 --metre 7/8 --downbeat 1", "--model merged",
    "--model note", "--model metrical", "--instrument guitar --smallest 1/8",
)  # fmt: skip
# Each press is a command's words. A kernel that meets a new type is loaded or compiled, and both count.
PRESSES = """
import gc, shlex, sys
from hemiola.compiled import _Kernel
from hemiola_bridge.cli import main
from hemiola_bridge.services import SERVICES
from hemiola_bridge.setup.compiling import compile_everything

def specialisations():
    kernels = [each for each in gc.get_objects() if type(each) is _Kernel and "outer" in vars(each)]
    return {(each.__name__, str(types)) for each in kernels for types in each.outer.signatures}

shares = []
compile_everything(lambda share, words: shares.append(share))
assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)
for service in SERVICES.values():
    if service.warm:
        service.warm()
warm = specialisations()
assert warm
for press in sys.argv[1:]:
    assert main(shlex.split(press)) == 0, press
    assert not specialisations() - warm, (press, specialisations() - warm)
"""


def run(program, *arguments, cwd):
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], cwd=cwd, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout


def test_after_the_warm_ups_no_press_meets_the_compiler(tmp_path, samples):
    groove, piano, guitar, strike, loop, kit = (
        f'"{(samples / name).as_posix()}"'
        for name in ("groove.mid", "piano.mid", "guitar.flac", "strike.flac", "loops/break.flac", "kits/toy")
    )
    presses = [f"drums {groove} -o drums{n} {flags}" for n, flags in enumerate(DRUM_FLAGS)]
    presses += [f"transcribe {piano} -o {n}.musicxml {flags}" for n, flags in enumerate(TRANSCRIBE_FLAGS)]
    presses += [f"transcribe {groove} -o kit.mid", f"slice {loop} --midi hits.mid"]
    presses += [
        f"resynth {loop} --corpus {kit} -o {selection}.wav --count 2 --selection {selection}"
        for selection in ("nearest", "viterbi", "k-best")
    ]
    presses += [
        f"fold {strike} -o fold{n}.wav {flags}" for n, flags in enumerate(("", "--circuit", "--oversample 1"))
    ]
    presses += [f"modal fit {strike} -o model.json", "modal play model.json -o struck.wav"]
    presses += [f"modal play --audio {strike} -o rung.wav"]
    presets = (ROOT / "generators/hemiola/adaptive/presets").glob("*.toml")
    presses += [f"adapt {guitar} --preset {path.stem} -o {path.stem}.wav" for path in presets]
    run(PRESSES, *presses, cwd=tmp_path)


def test_a_transcription_imports_only_what_it_uses(tmp_path, samples):
    program = "import sys; from hemiola_bridge.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    words = ["transcribe", str(samples / "piano.mid"), "-o", "a.musicxml", "--force"]
    run(program, *words, cwd=tmp_path)  # which may have to compile
    loaded = set(run(program, *words, cwd=tmp_path).split())
    assert "hemiola.transcription.pipeline" in loaded
    slow = {
        "scipy.linalg",
        "scipy.ndimage",
        "scipy.special",
        "mido",
        "matplotlib",
        "verovio",
        "numba.np.arrayobj",
    }
    assert not loaded & {*slow, "hemiola_bridge.services.resynth.service", "hemiola_bridge.daemon"}


def quick(request, progress):
    return Reply("done")


def test_a_job_interrupts_a_warm_up_which_then_goes_on():
    ours, theirs = multiprocessing.Pipe()
    attempts, answers = [], queue.Queue()

    def warm():
        attempts.append(ours.poll())
        if len(attempts) == 1:
            ours.send(worker.Job(Service("quick", "", Options, quick), Request(Options())))
        kernel(lambda number: number + 1)._inner.compile("(int64,)")
        answers.put(ours.poll() and (ours.recv(), ours.recv().summary))

    thread = threading.Thread(
        target=worker.answer_jobs, args=(theirs, [Service("slow", "", Options, quick, warm)])
    )
    thread.start()
    answered = answers.get(timeout=60)
    ours.close()
    thread.join()
    assert (attempts, answered) == ([False, True], (worker.STARTED, "done"))
