"""Every way in to the library: the daemon, the studio page and the command line."""
