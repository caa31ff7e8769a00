"""Audio and MIDI files, read for any tab of the studio page."""
