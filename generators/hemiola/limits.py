"""The largest inputs accepted, set well above real use."""

MAX_NOTES = 200_000
MAX_BEATS = 1_576_800  # the length of Live's Arrangement
MAX_MIDI_BYTES = 16 * 2**20
MAX_MIDI_MESSAGES = 1_000_000
MAX_TEXT_BYTES = 16 * 2**20
# Audio read whole, counting every channel: 30 minutes of stereo at 48 kHz.
MAX_AUDIO_SAMPLES = 30 * 60 * 48_000 * 2
MAX_RATE = 768_000
