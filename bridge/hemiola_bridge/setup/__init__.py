"""The commands that look after Hemiola itself. Each is a module with `configure` and `run`."""

COMMANDS = {
    "demo": "try the three core services on the bundled samples",
    "serve": "start the daemon that the Live devices and the studio page talk to",
    "install": "copy the devices into Live's User Library",
    "uninstall": "remove the devices, and the daemon's start at login",
    "doctor": "check the set-up, and say what to do",
}
