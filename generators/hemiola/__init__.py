"""MIDI and audio generators. Each subpackage turns a `Clip` or a `Sound`, with options, into results."""
