"""Written lengths against the true scores, and whether other programs read our MusicXML."""
