"""Files in and out. Every failure is a `HemiolaError` that names the file."""
