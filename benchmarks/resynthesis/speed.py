"""Indexing, decoding and a whole warm request, each beside its peer or its budget."""

import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import psutil
import soundfile

from benchmarks.common import cpu_seconds, print_table
from benchmarks.resynthesis.material import ONE_SHOTS, RECORDINGS, RENDERED, SOUNDS
from hemiola.analysis import with_essentia
from hemiola.files.audio import read_audio
from hemiola.resynthesis import ResynthOptions, extraction, index_folder
from hemiola.resynthesis.k_shortest import shortest_paths
from hemiola.resynthesis.list_viterbi import list_decode
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.core.service import Request
from hemiola_bridge.services.resynth.service import SERVICES
from tests.bridge.rig import run_here

LOOP = RENDERED[4]  # two bars, with 32 hits
TURNS = 5


def essentia_pipeline(paths, *, hop):
    """PyConcat's way: OnsetRate, then the same kinds of descriptor frame by frame."""
    es = with_essentia.algorithms()
    onset_rate, window, spectrum, loudness = es.OnsetRate(), es.Windowing(), es.Spectrum(), es.Loudness()
    mfcc, centroid, flatness = es.MFCC(), es.Centroid(), es.Flatness()
    pitch, peaks, hpcp, envelope, attack = (
        es.PitchYinFFT(),
        es.SpectralPeaks(),
        es.HPCP(),
        es.Envelope(),
        es.LogAttackTime(),
    )
    rows = []
    for path in paths:
        signal = np.ascontiguousarray(read_audio(path).resampled(44_100).mono())
        onset_rate.reset()
        cuts = (onset_rate(signal)[0] * 44_100).astype(int)
        for unit in np.split(signal, cuts[cuts > 2048]):
            frames = []
            for frame in es.FrameGenerator(unit, frameSize=2048, hopSize=hop):
                bins = spectrum(window(frame))
                timbre = [*mfcc(bins)[1], centroid(bins), flatness(bins), loudness(frame)]
                frames.append([*timbre, pitch(bins)[0], *hpcp(*peaks(bins))])
            if frames:
                rows.append((np.mean(frames, axis=0), attack(envelope(unit))[0]))
    return rows


def index_afresh(folder, *, threads):
    with tempfile.TemporaryDirectory() as cache, mock.patch.object(extraction, "_THREADS", threads):
        index_folder(folder, cache=cache)


def indexing_rows():
    """The sides take turns, so that a change in the machine's speed meets them all."""
    for folder, paths in ((SOUNDS / "oneshots", ONE_SHOTS), (RECORDINGS[0].parent, RECORDINGS)):
        sides = [partial(index_afresh, folder, threads=threads) for threads in (1, 2)]
        sides += [partial(essentia_pipeline, paths, hop=hop) for hop in (512, 1024)]
        turns = [[cpu_seconds(side, repeats=1) for side in sides] for _ in range(TURNS)]
        one_thread, two_threads, *peers = np.min(turns, axis=0)
        with tempfile.TemporaryDirectory() as cache:
            index_folder(folder, cache=cache)
            with mock.patch.object(extraction, "read_audio", wraps=read_audio) as decoder:
                index_folder(folder, cache=cache)
        seconds = sum(soundfile.info(path).duration for path in paths)
        for threads, ours in ((1, one_thread), (2, two_threads)):
            ratios = (f"{peer:.2f} s ({peer / ours:.1f}×)" for peer in peers)
            yield (
                f"{len(paths)} files, {seconds:.0f} s",
                threads,
                f"{ours:.2f} s",
                *ratios,
                decoder.call_count,
            )


def argpartition_decode(costs, joins, wanted):
    """The list decoder as numpy would have it: every way into every state, cut down by argpartition."""
    states = costs.shape[1]
    totals = np.full((states, wanted), np.inf, np.float32)
    totals[:, 0] = costs[0]
    origins = []
    for cost, join in zip(costs[1:], joins, strict=True):
        ways = (join[:, :, None] + totals).reshape(states, -1)
        origins.append(np.argpartition(ways, wanted - 1, axis=1)[:, :wanted].copy())
        totals = np.take_along_axis(ways, origins[-1], axis=1) + cost[:, None]
    at = np.argsort(totals, axis=None)[:wanted]
    path = [at // wanted]
    for origin in reversed(origins):
        at = origin.ravel()[at]
        path.append(at // wanted)
    return np.transpose(path[::-1])


def decoding_rows():
    random = np.random.default_rng(0)
    costs, joins = random.random((16, 500), np.float32), random.random((15, 500, 500), np.float32)
    peer, expected = (
        cpu_seconds(lambda: argpartition_decode(costs, joins, 10)),
        argpartition_decode(costs, joins, 10),
    )
    yield "numpy argpartition", f"{peer * 1000:.1f} ms", "", ""
    for name, decode in (("List decoding", list_decode), ("k shortest paths", shortest_paths)):
        seconds = cpu_seconds(lambda decode=decode: decode(costs, joins, 10))
        same = np.array_equal(decode(costs, joins, 10).choices, expected)
        yield name, f"{seconds * 1000:.1f} ms", f"{peer / seconds:.0f}×", "yes" if same else "no"


def make_library(folder, units):
    """Real files of 50 hits each: the one-shots, each at a random speed and level, 100 ms apart."""
    hits = [read_audio(path).resampled(22_050).mono() for path in ONE_SHOTS]
    random = np.random.default_rng(units)
    fade = np.linspace(1, 0, 2205) ** 2
    for number in range(round(1.01 * units / 50)):  # a few soft hits are not found
        chosen = [hits[n] for n in random.integers(len(hits), size=50)]
        played = [
            np.interp(np.arange(2205) * random.uniform(0.7, 1.4), np.arange(len(h)), h, right=0)
            for h in chosen
        ]
        track = np.concatenate([hit / np.abs(hit).max() * random.uniform(0.3, 0.9) * fade for hit in played])
        soundfile.write(folder / f"{number}.wav", track, 22_050)


def warm_requests(folder, home):
    """Runs in a process of its own, whose peak memory is then a worker's."""
    os.environ["HEMIOLA_HOME"] = home
    service, viterbi = SERVICES[0], ResynthOptions(selection="viterbi")
    service.warm()
    request = Request(viterbi, audio=AudioSource(LOOP), paths={"corpus": Path(folder)})
    started = time.process_time()
    units = run_here(service, request).facts["units"][0]
    cold = time.process_time() - started
    requests = (request, replace(request, options=replace(viterbi, count=8)))
    times = [cpu_seconds(lambda r=r: run_here(service, r), repeats=3) for r in requests]
    return units, cold, times, peak_bytes()


def peak_bytes():
    if psutil.LINUX:  # where getrusage would count the parent's peak too
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    memory = psutil.Process().memory_info()
    return getattr(memory, "peak_wset", memory.rss)


def request_rows():
    loop_seconds = soundfile.info(LOOP).duration
    for size in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as home:
            make_library(Path(folder), size)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                units, cold, times, peak = pool.submit(warm_requests, folder, home).result()
        shares = (f"{seconds:.2f} s ({seconds / loop_seconds:.1%} of the loop)" for seconds in times)
        yield f"{units:,}", f"{cold:.0f} s", *shares, f"{peak / 2**20:.0f} MB"


def main():
    header = [
        "Indexing",
        "Threads",
        "Hemiola",
        "essentia, hop 512",
        "essentia, hop 1024",
        "Decoded again",
    ]
    print_table(header, indexing_rows())
    print_table(["10-best, 16 steps by 500 units", "Time", "Speed-up", "Same paths"], decoding_rows())
    print_table(
        ["Units", "First request", "Warm, 1 result", "Warm, 8 results", "Peak memory"], request_rows()
    )
