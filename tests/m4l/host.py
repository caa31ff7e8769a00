"""Loads a built .amxd, runs its script in QuickJS, and carries messages along the patch's own cords."""

import select
import socket
import time
from collections import defaultdict, deque
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import dukpy
import numpy as np
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

from m4l import amxd
from m4l.objects import object_name
from tests.m4l.genexpr import DEVICES, Gen, code_of
from tests.m4l.live_set import Device, MaxDict, RefusedError

STEP_SECONDS = 0.05


class Host:
    """One instance of a device in `holder`, a track or a rack's chain.

    Packets for the daemon's usual port go to `daemon_port`. `saved` is an earlier instance's `save()`.
    """

    def __init__(self, name, holder, daemon_port, *, saved=None, whole_numbers_as_floats=False):
        self.contents = amxd.unpack((DEVICES / f"Hemiola {name}.amxd").read_bytes())
        self.boxes = {each["box"]["id"]: each["box"] for each in self.contents.patcher["boxes"]}
        self.cords = defaultdict(list)
        for line in self.contents.patcher["lines"]:
            self.cords[tuple(line["patchline"]["source"])].append(tuple(line["patchline"]["destination"]))
        self.song, self.device, self.daemon_port = holder.song, Device(holder), daemon_port
        self.whole_numbers_as_floats = whole_numbers_as_floats
        self.values, self.texts, self.params = {}, {}, defaultdict(dict)
        self.script_is_stalled = False  # as it may be in Freeze and Export
        buffers = [box["text"].split() for box in self.boxes.values() if object_name(box) == "buffer~"]
        self.buffers = {name: np.zeros(int(frames), np.float32) for _, name, _, frames in buffers}
        self.browsed, self.statuses, self.sent, self.ports_tried = [], [], [], []
        self.taken_ports = 0  # how many of the next reply ports another program already holds
        self.chosen_folder, self.dialogs_opened = None, 0
        self._queue, self._calls, self._ready, self._listener = deque(), [], False, None
        self._sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._engine = dukpy.JSInterpreter()
        self._engine.export_function("host", self._answer_script)
        self._engine.evaljs((Path(__file__).parent / "max_globals.js").read_text() + ";0")
        arguments = self.box("js")["text"].split()[1:]
        self._engine.evaljs("var jsarguments = dukpy.words; 0", words=arguments)
        self._engine.evaljs(self.contents.scripts[arguments[0]] + ";0")
        self._recall(saved or {}, self.boxes.values())

    def finish_loading(self):
        self._ready = True
        self.emit(self.box("live.thisdevice"), 0, ["bang"])
        return self

    def close(self):
        self._run("notifydeleted()")
        self._sender.close()
        if self._listener:
            self._listener.close()
        errors = self.song.read_console()
        assert not errors, f"Live printed errors: {errors}"

    # What a user does and sees

    def press(self, name):
        assert self.control(name)["mode"] == 0, f"{name} is no button"
        self.emit(self.control(name), 0, ["bang"])

    def press_mapped(self, name):
        """By key, MIDI or Push. Like any edit, it leaves nothing to redo."""
        assert self._parameter(self.control(name))["parameter_invisible"] == 0, f"{name} cannot be mapped"
        self.song.can_redo = 0
        self.press(name)

    def undo_press(self, name):
        """Undo takes a mapped button back through its pressed state."""
        self.song.can_redo = 1
        self.press(name)

    def load_preset(self, saved):
        self._recall(saved, self._stored())
        self.finish_loading()

    def set(self, name, *value):
        """A menu's item or a switch's On and Off by its text, and anything else by the number shown."""
        box = self.control(name)
        values = self._parameter(box)
        if "parameter_enum" in values:
            value = [values["parameter_enum"].index(value[0])]
        elif "parameter_mmax" in values:
            assert values["parameter_mmin"] <= value[0] <= values["parameter_mmax"]
        self._output(box, list(value))

    def drag_pad(self, x, y):
        pad = self.box("pictslider")
        self.values[pad["id"]] = [x, y]
        for outlet in (1, 0):
            self.emit(pad, outlet, [self.values[pad["id"]][outlet]])

    def drop(self, path):
        self.emit(self.box("dropfile"), 0, [str(path)])

    def shown_file(self):
        """Press Show File, and find the file that the status line names in the folder that opens."""
        name = self.run("Show File").removeprefix("Look for ").removesuffix(" in the folder that opens.")
        address = urlparse(self.browsed[-1])
        path = Path(url2pathname(address.path)) / name
        assert address.scheme == "file" and path.exists(), self.status
        return path

    def save(self):
        return {self._parameter(box)["parameter_longname"]: self.values[box["id"]] for box in self._stored()}

    @property
    def status(self):
        return self.statuses[-1] if self.statuses else ""

    @property
    def lit(self):
        return self.values[self.control("Connected")["id"]] == [1]

    def run(self, button, seconds=240):
        """Press a button, wait until the job is over, and return the status line."""
        self.press(button)
        self.wait(lambda: not self.status.startswith("Working"), seconds)
        self.rest()
        return self.status

    def rest(self):
        """Hurry the clock on until the script waits for nothing, and Live has analysed every clip."""
        while self._engine.evaljs("hasPendingTask()") or self.song.analysing:
            self.skip(0.5)
            if self.lit and self.daemon_port and self._listener:  # or the daemon would seem to have gone
                select.select([self._listener], [], [], 1)
            self.read_port()

    def wait(self, condition, seconds=240, others=()):
        deadline = time.monotonic() + seconds
        stepped_at = time.monotonic()
        hosts = (self, *others)
        while not condition():
            assert time.monotonic() < deadline, f"still waiting, at {self.status!r}"
            if listeners := [host._listener for host in hosts if host._listener]:  # Windows needs one
                select.select(listeners, [], [], STEP_SECONDS / 5)
            else:
                time.sleep(STEP_SECONDS / 5)
            due = time.monotonic() - stepped_at >= STEP_SECONDS
            stepped_at = time.monotonic() if due else stepped_at
            for host in hosts:
                host.read_port()
                if due:
                    host.skip(STEP_SECONDS)

    def skip(self, seconds):
        """Move the device's clock on without waiting, and without reading its port."""
        for _ in range(round(seconds / STEP_SECONDS)):
            self.song.advance(STEP_SECONDS)
            self._run(f"advance({1000 * STEP_SECONDS})")
            self._drain()

    def read_port(self):
        with suppress(BlockingIOError):
            while self._listener:
                message = OscMessage(self._listener.recv(65_536))
                assert message.size <= 1400 and len(message.params) < 250
                self._post(self.box("udpreceive"), 0, [message.address, *message.params])
        self._drain()

    # The patch

    def box(self, name):
        (found,) = (box for box in self.boxes.values() if object_name(box) == name)
        return found

    def control(self, name):
        (found,) = (
            box for box in self.boxes.values() if self._parameter(box).get("parameter_longname") == name
        )
        return found

    def emit(self, box, outlet, message):
        self._post(box, outlet, message)
        self._drain()

    @staticmethod
    def _parameter(box):
        return box.get("saved_attribute_attributes", {}).get("valueof", {})

    def _stored(self):
        return [box for box in self.boxes.values() if self._parameter(box).get("parameter_invisible", 2) < 2]

    def _recall(self, saved, boxes):
        for box in filter(self._parameter, boxes):
            values = self._parameter(box)
            self._output(box, saved.get(values["parameter_longname"], values.get("parameter_initial", [0])))

    def _output(self, box, value):
        self.values[box["id"]] = value
        if box.get("mode") != 0:
            self.emit(box, 0, value)
        elif value == [1] or self.song.doubts.buttons_bang_at_load:
            self.emit(box, 0, ["bang"])

    def _post(self, box, outlet, message):
        self._queue += [(self.boxes[name], inlet, message) for name, inlet in self.cords[box["id"], outlet]]

    def _drain(self):
        while self._queue:
            self._receive(*self._queue.popleft())
            # In batches, since the engine collects its garbage after every run.
            if self._calls and not self._queue and not self.script_is_stalled:
                calls, self._calls = self._calls, []
                self._run("dukpy.calls.forEach(c => this[c[0]](...c.slice(1)))", calls=calls)

    def _receive(self, box, inlet, message):
        assert (inlet == 0 or object_name(box) in ("pack", "pak")) and len(message) < 256
        words = box.get("text", "").split()
        match object_name(box), message:
            case "js", [str(), *_]:
                self._calls.append(message)
            case "prepend", _:
                self._post(box, 0, [*words[1:], *message])
            case "pack" | "pak", [int() | float() as number]:
                held = self.values.setdefault(box["id"], [int(w) if w.isdigit() else w for w in words[1:]])
                held[inlet] = int(number)
                if inlet == 0 or words[0] == "pak":
                    self._post(box, 0, list(held))
            case "unpack", _:
                for outlet in reversed(range(len(message))):
                    self._post(box, outlet, [message[outlet]])
            case "*", [int() | float() as number]:
                self._post(box, 0, [number * float(words[1])])
            case "live.numbox" | "live.dial" | "live.text", ["outputvalue"]:
                self._post(box, 0, self.values[box["id"]])
            case "peakamp~", ["bang"]:
                self._post(box, 0, [self._peak_before(box)])
            case "live.numbox", [int() | float()]:
                self.values[box["id"]] = message
                self._post(box, 0, message)
            case "route", [selector, *rest] if selector in words[1:]:
                self._post(box, words[1:].index(selector), rest or ["bang"])
            case "udpsend", [str(address), *arguments]:
                assert words[1:] == ["127.0.0.1", "9870"]
                self._send(address, arguments)
            case "udpreceive", ["port", int(port)]:
                self._listen(port)
            case "live.comment", ["set", str(text)]:
                self.texts[box["id"]] = text
                if box["text"].startswith("Looking for the daemon"):
                    self.statuses.append(text)
            case "live.toggle" | "live.numbox" | "live.dial" | "pictslider", ["set", *value]:
                self.values[box["id"]] = value
            case "pattr", _:
                self.values[box["id"]] = message
                self._post(box, 0, message)
            case "opendialog", ["bang"]:
                self.dialogs_opened += 1
                if self.chosen_folder:
                    self._post(box, 0, [str(self.chosen_folder)])
            case "gen~", [str(name), int() | float() as value]:
                assert f"Param {name}(" in code_of(box)
                self.params[box["id"]][name] = value
            case name, _:
                raise AssertionError(f"{name} does not understand {message}")

    def gen(self, rate, box=None):
        """The device's gen~ as it is now, at rest."""
        box = box or self.box("gen~")
        table = self.buffers[box["text"].split()[-1]] if "@b_table" in box["text"] else ()
        return Gen(code_of(box), rate, table).set(**self.params[box["id"]]).settle()

    def _source(self, box):
        cords = self.cords.items()
        sources = [self.boxes[name] for (name, _), ends in cords if (box["id"], 0) in ends]
        (signal,) = (source for source in sources if object_name(source).endswith("~"))
        return signal

    def _peak_before(self, meter):
        """Of noise~ through a gen~. One that does not compile is reported to pass its input on."""
        gen, noise = self._source(meter), np.random.default_rng(0).uniform(-1, 1, (300, 2))
        assert object_name(self._source(gen)) == "noise~"
        is_broken = gen["varname"] in self.song.doubts.broken_gen
        return float(np.abs(noise if is_broken else self.gen(44_100, gen).process(noise)).max())

    def _send(self, address, arguments):
        builder = OscMessageBuilder(address)
        for value in arguments:
            assert not isinstance(value, int) or abs(value) < 2**24
            as_float = isinstance(value, int) and self.whole_numbers_as_floats
            builder.add_arg(float(value) if as_float else value)
        datagram = builder.build().dgram
        assert len(datagram) <= 1400 and len(arguments) < 250
        self.sent.append([address, *arguments])
        if self.daemon_port:
            self._sender.sendto(datagram, ("127.0.0.1", self.daemon_port))

    def _listen(self, port):
        """Like Max, say nothing when the port cannot be had."""
        if self._listener:
            self._listener.close()
        self.ports_tried.append(port)
        self._listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._listener.setblocking(False)
        try:
            self._listener.bind(("127.0.0.1", port))
            if self.taken_ports:
                self.taken_ports -= 1
                raise OSError
        except OSError:
            self._listener.close()
            self._listener = None

    # The script

    def evaluate(self, code):
        self.song.event += 1
        value = self._engine.evaljs(code)
        self._drain()
        return value

    def _run(self, code, **values):
        self.song.event += 1
        self._engine.evaljs(code + ";0", **values)

    def _answer_script(self, request):
        try:
            return {"value": self._answer(*request)}
        except (AssertionError, TypeError, KeyError) as error:
            return {"fault": repr(error)}

    def _answer(self, *request):
        assert self._ready or request[0] == "outlet", "Live was used before live.thisdevice"
        match request:
            case "outlet", number, list(message), 2:
                assert all(type(atom) in (int, float, str) for atom in message), message
                self._post(self.box("js"), number, message)
            case "poke", name, 1, frame, list(samples):
                assert frame + len(samples) <= len(self.buffers[name])
                self.buffers[name][frame : frame + len(samples)] = samples
            case "browse", url:
                self.browsed.append(url)
            case "find", path:
                found = self.device if path == "this_device" else self.song.resolve(path)
                return found.id if found else 0
            case "path", number:
                return self.song.objects[number].path if number in self.song.objects else ""
            case "info", number:
                return self.song.objects[number].info
            case "use", number, verb, arguments:
                return self._use(self.song.objects[number], verb, arguments)
            case _:
                raise AssertionError(request)
        return None

    def _use(self, target, verb, arguments):
        assert target.path, "a deleted object was used"
        given = [MaxDict(a["maxDict"]) if isinstance(a, dict) and "maxDict" in a else a for a in arguments]
        try:
            return getattr(target, verb)(*given)
        except (RefusedError, TypeError) as error:
            self.song.console.append(f"{verb} {arguments[0]}: {error}")
            return None
