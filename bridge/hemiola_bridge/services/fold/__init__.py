"""The Lockhart wavefolder."""
