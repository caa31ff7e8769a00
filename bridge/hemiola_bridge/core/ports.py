"""Where the daemon listens."""

LOOPBACK = "127.0.0.1"
DEFAULT_PORT, DEFAULT_WEB_PORT = 9870, 9871


def studio_address(web_port: int) -> str:
    return f"http://{LOOPBACK}:{web_port}/"
