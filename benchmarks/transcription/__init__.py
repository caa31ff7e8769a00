"""Rhythm transcription against its peers: `python -m benchmarks.transcription [PART...]`."""

import sys

from threadpoolctl import threadpool_limits


def main():
    from benchmarks.transcription import band, everyday, piano, pop

    parts = [everyday.everyday, everyday.everyday_peers, everyday.swing, band.band]
    parts += [piano.accuracy, piano.doubt, piano.length, pop.click]
    named = [part for part in parts if part.__name__ in sys.argv[1:]]
    with threadpool_limits(1):
        for part in named or parts:
            part()
