var device = (function () {
    // Each store starts with its version. Modes then holds a place on the pad and the object that is held
    // there, and Pad Grid the text of a grid with the user's own objects. Moving the pad changes neither.
    var VERSION = 1, COUNT = DEVICE.constants.modal.modes.length / 3;
    var FACTS = ["frequencies", "dampings", "gains"];
    var hasOwnGrid = false, gridsRecalled = 0;

    function padPoint() {
        return [panel.value("x"), panel.value("y")];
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

    // These two set the stores, which answer with `stored`.
    function hold(point, facts) {
        panel.send("modes", [VERSION].concat(point, fitToSlots(facts)));
    }

    function fetchGrid() {
        var before = gridsRecalled;
        link.request([["run", "modal_grid"]], {
            done: function (list) {
                var facts = notes.readReply(list).facts;
                if (gridsRecalled === before && (facts.own[0] || hasOwnGrid)) { // else a preset has come since
                    panel.send("grid", [VERSION, modalGrid.encoded(facts.grid)]);
                }
            },
            failed: function (sentence) {
                if (link.connected()) {
                    task.say(sentence);
                }
            }
        });
    }

    // An empty store gives a number or nothing.
    function stored(key, values) {
        if (key === "grid") {
            gridsRecalled += 1;
            hasOwnGrid = values[0] === VERSION && modalGrid.isGrid(values[1]);
            modalGrid.setGrid(hasOwnGrid ? values[1] : "");
        } else if (values[0] === VERSION && values.length === 3 + 3 * COUNT) {
            modalGrid.hold(values.slice(1, 3), values.slice(3));
        } else {
            modalGrid.hold();
        }
    }

    // A grid that came with the Set stays, so that the Set sounds the same on a computer with other objects.
    function connected() {
        if (!hasOwnGrid) {
            fetchGrid();
        }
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
        var sounding = modalGrid.modesAt(padPoint());
        var modes = forStudio ? [] : FACTS.map(function (name, index) {
            return ["option", name].concat(sounding.slice(index * COUNT, (index + 1) * COUNT));
        });
        return { source: source, records: source.records.concat(modes) };
    }

    function finish(source, reply) {
        var adopts = source.fromStudio && reply.facts.gains;
        if (adopts) {
            hold(padPoint(), reply.facts);
            fetchGrid();
        }
        return (adopts ? "The device now rings so. " : "") + audioClips.writeApart(source, reply, false);
    }

    function learn() {
        var source = audioClips.read(), point = padPoint();
        task.start(source.records.concat([["run", "modal_add", "name", source.name, "x", point[0], "y", point[1]]]), function (reply) {
            // Between the grid's points, only a held object is exact.
            task.start([["run", "modes", "x", point[0], "y", point[1]]], function (learned) {
                hold(point, learned.facts);
                fetchGrid();
                task.say(reply.summary);
            });
        });
    }

    return {
        stored: stored,
        loaded: modalGrid.open,
        connected: connected,
        pressed: learn,
        prepare: prepare,
        finish: finish,
        withoutDaemon: "The object still rings."
    };
}());
