"""The commands that look after Hemiola itself. Each is a module with `configure` and `run`."""

COMMANDS = {
    "demo": "try the three core services on the bundled samples",
    "serve": "run the daemon that the Live devices and the studio page talk to, in this window",
    "start": "start the daemon in the background, unless it is running",
    "status": "say whether the daemon is running",
    "stop": "stop the daemon",
    "install": "copy the devices into Live's User Library, and compile for this computer",
    "uninstall": "stop the daemon, and remove the devices and its start at login",
    "doctor": "check the set-up, and say what to do",
}
