var device = (function () {
    // The store holds its version, the pad's x and y, then every frequency, every damping and every gain.
    var VERSION = 1, SAVE_MS = 500, COUNT = DEVICE.constants.modes.length / 3;
    var FACTS = ["frequencies", "dampings", "gains"], PARAMS = ["hertz", "damping", "gain"];
    var CONTROLS = ["transpose", "decay", "glide", "level", "mix"];

    var held = { point: [0, 0], modes: DEVICE.constants.modes }, waiting = false;
    // Saved once the pad rests, or each answer would be a step of undo.
    var saver = new Task(function () {
        panel.send("modes", [VERSION].concat(held.point, held.modes));
    });

    function padPoint() {
        return [panel.value("x"), panel.value("y")];
    }

    function isAtPad() {
        return padPoint().every(function (share, axis) { return Math.abs(share - held.point[axis]) < 0.00001; });
    }

    function sendModes() {
        held.modes.forEach(function (value, index) {
            panel.send("dsp", ["p_" + PARAMS[Math.floor(index / COUNT)] + index % COUNT, value]);
        });
    }

    // A model from the studio may have any number of modes, so the strongest fill the slots.
    function fitToSlots(facts) {
        var order = facts.gains.map(function (gain, index) { return index; }), modes = [];
        var kept = order.sort(function (a, b) { return facts.gains[b] - facts.gains[a]; }).slice(0, COUNT);
        var total = kept.reduce(function (sum, index) { return sum + facts.gains[index]; }, 0);
        kept.sort(function (a, b) { return a - b; });
        FACTS.forEach(function (name) {
            for (var slot = 0; slot < COUNT; slot += 1) {
                var value = facts[name][kept[Math.min(slot, kept.length - 1)]];
                modes.push(name !== "gains" ? value : slot < kept.length ? value / total : 0);
            }
        });
        return modes;
    }

    function hold(point, facts) {
        held = { point: point, modes: fitToSlots(facts) };
        sendModes();
        saver.cancel();
        saver.schedule(SAVE_MS);
    }

    // One request at a time. Moves made meanwhile become a single further one.
    function followPad() {
        if (waiting || isAtPad() || !link.connected()) {
            return;
        }
        var point = padPoint(), before = held;
        waiting = true;
        link.request([["run", "modes", "x", point[0], "y", point[1]]], {
            done: function (list) {
                waiting = false;
                if (held === before) { // else a preset or the studio has set the modes since
                    hold(point, notes.readReply(list).facts);
                }
                followPad();
            },
            failed: function (sentence) {
                waiting = false;
                if (link.connected()) {
                    task.say(sentence);
                }
            }
        });
    }

    function changed(key) {
        if (key === "x" || key === "y") {
            followPad();
        } else if (CONTROLS.indexOf(key) >= 0) {
            panel.send("dsp", ["p_" + key, panel.value(key)]);
        }
    }

    // It does not ask again, since that would redo what the user has just undone.
    function stored(key, values) {
        var point = values.slice(1, 3), modes = values.slice(3);
        var isEcho = String(values.slice(1)) === String(held.point.concat(held.modes));
        if (values[0] === VERSION && modes.length === 3 * COUNT && !isEcho) {
            held = { point: point, modes: modes };
            sendModes();
        }
    }

    // Values that were recalled before gen~ was ready are sent again.
    function loaded() {
        CONTROLS.forEach(changed);
        sendModes();
    }

    function readNotes(clip) {
        var source = midiClips.read(clip), bounds = source.bounds;
        source.origin = bounds.start;
        source.sent = source.notes.filter(function (note) {
            return note.start_time >= bounds.start && note.start_time < bounds.end;
        });
        source.records = midiClips.records(source, bounds.end - bounds.start).concat([["tempo", source.tempo]]);
        return source;
    }

    // A render is of the very modes that are sounding.
    function prepare(forStudio) {
        var clip = places.selected();
        if (!clip) {
            throw new Refusal("Select a MIDI or audio clip first, in Session or Arrangement View.");
        }
        var source = live.number(clip, "is_midi_clip") ? readNotes(clip) : audioClips.read();
        var modes = forStudio ? [] : FACTS.map(function (name, index) {
            return ["option", name].concat(held.modes.slice(index * COUNT, (index + 1) * COUNT));
        });
        return { source: source, records: source.records.concat(modes) };
    }

    function finish(source, reply) {
        var adopts = source.fromStudio && reply.facts.gains;
        if (adopts) {
            hold(padPoint(), reply.facts);
        }
        return (adopts ? "The device now rings so. " : "") + audioClips.writeApart(source, reply, false);
    }

    function learn() {
        var source = audioClips.read(), point = padPoint();
        task.start(source.records.concat([["run", "modal_add", "name", source.name, "x", point[0], "y", point[1]]]), function (reply) {
            task.say(reply.summary);
            held = { point: [-1, -1], modes: held.modes }; // the map has changed under the pad
            followPad();
        });
    }

    return {
        changed: changed,
        stored: stored,
        loaded: loaded,
        connected: followPad,
        pressed: learn,
        prepare: prepare,
        finish: finish,
        withoutDaemon: "The object still rings, but the pad is waiting."
    };
}());
