"""What the daemon will hold at once, set well above real use."""

MAX_CLIENTS = 256
MAX_JOBS = 256  # running and waiting
MAX_UNFINISHED = 128  # requests that are still arriving
MAX_UNFINISHED_BYTES = 32 * 2**20  # all of them together; the largest clip is 13 MB
MAX_PARTS = 16_384
MAX_CLIPS = 64  # in one request
MAX_CONNECTIONS = 128  # to the page; past 512 sockets, Windows' select() fails and takes the daemon with it
MAX_UPLOAD_BYTES = 256 * 2**20
# A client or a half-sent request that has been silent for this long gives way to a new one.
IDLE_SECONDS = 60.0
