"""One sound in the formats that phones, cameras and other programs write."""

import io
import struct

import av
import numpy as np
import soundfile


def encode(path, samples, rate, codec, container=None, *, video=False, options=None):
    """`samples` are shaped (frames, channels)."""
    layout = {1: "mono", 2: "stereo"}[samples.shape[1]]
    with av.open(str(path), "w", container, options=options or {}) as file:
        picture = file.add_stream("mpeg4", 10, width=16, height=16) if video else None
        if codec:
            stream = file.add_stream(codec, rate, layout=layout)
            frame = av.AudioFrame.from_ndarray(samples.astype(np.float32).reshape(1, -1), "flt", layout)
            frame.sample_rate, frame.pts = rate, 0
            file.mux([*stream.encode(frame), *stream.encode(None)])
        if picture:
            black = av.VideoFrame.from_ndarray(np.zeros((16, 16, 3), np.uint8), format="rgb24")
            file.mux([*picture.encode(black), *picture.encode(None)])
    return path


def as_bytes(samples, rate, container, **more):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, format=container, **more)
    return file.getvalue()


def chunk(name, content):
    return name + struct.pack("<I", len(content)) + content + bytes(len(content) % 2)


def wav(*chunks):
    return chunk(b"RIFF", b"WAVE" + b"".join(chunks))


def with_acid_chunk(samples, rate, bpm, flags=0):
    return wav(as_bytes(samples, rate, "WAV")[12:], chunk(b"acid", struct.pack("<I16xf", flags, bpm)))
