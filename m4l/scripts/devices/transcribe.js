var device = (function () {
    var EARLY_BEATS = 0.25; // a first note played just ahead of the marker still belongs to the take
    var SLOWEST_BPM = DEVICE.constants.slowestBpm, FASTEST_BPM = DEVICE.constants.fastestBpm;
    var SLOWEST_SET_BPM = 20, FASTEST_SET_BPM = 999;
    var HANDS = ["right hand", "left hand"];
    // The last run: its source, which keeps the take as it was played, and its readings. The Set holds
    // `shown`, which is the reading at `index` with its tempo times `factor`.
    var last = null;
    // After Set Tempo, the take `clip` plays at `now`, though it was recorded at `before`.
    var retimed = { clip: 0 };

    // The major key with the signature of the Set's scale: that which holds most of its notes, and of equals
    // the nearest to the major or minor key of its root.
    function keyOfScale() {
        var scale = live.scale(), MAJOR = [0, 2, 4, 5, 7, 9, 11];
        if (!scale || scale.intervals.length > 8 || (scale.root === 0 && scale.name === "Major")) {
            return "auto";
        }
        var usual = (scale.root + (scale.intervals.indexOf(4) < 0 ? 3 : 0)) % 12;
        var merits = DEVICE.constants.majorKeys.map(function (name, index) {
            var tonic = (7 * index + 1) % 12; // from D flat, by fifths
            return 0.5 * (tonic === usual) + scale.intervals.filter(function (step) {
                return MAJOR.indexOf((scale.root + step - tonic + 12) % 12) >= 0;
            }).length;
        });
        return DEVICE.constants.majorKeys[merits.indexOf(Math.max.apply(null, merits))];
    }

    function prepare() {
        var source = midiClips.read(places.selected()), bounds = source.bounds, hands = panel.value("hands");
        source.toClick = panel.value("timing") === "click";
        source.handClips = hands === "split";
        source.replacing = panel.value("replace");
        // To the click, every note stays in its bar and the markers carry over. Free playing gets new
        // bars, so there the markers say what the take is.
        if (!source.toClick) {
            source.sent = source.notes.filter(function (note) {
                return note.start_time >= Math.min(bounds.from, bounds.start) - EARLY_BEATS && note.start_time < bounds.end;
            });
            if (retimed.clip === source.clip && Math.abs(retimed.now - source.tempo) < 0.01) {
                source.tempo = retimed.before;
            }
        }
        if (!source.sent.length) {
            throw new Refusal("There are no notes between the clip's markers.");
        }
        var options = [
            ["option", "split_hands", hands === "one" ? 0 : 1],
            ["option", "tempo_map", 0],
            ["option", "readings", DEVICE.constants.readings],
            ["option", "instrument", panel.value("instrument")],
            ["option", "key", panel.value("key") === "scale" ? keyOfScale() : panel.value("key")]
        ];
        if (panel.value("tempo_hint") >= SLOWEST_BPM) {
            options.push(["option", "tempo", panel.value("tempo_hint")]);
        }
        var track = [["track", 0, live.text(source.track, "name")]].concat(midiClips.laneRecords(source.track));
        var records = midiClips.records(source, 0).concat(track, taps.records(source), options);
        source.request = panel.optionRecords().concat(records);
        return { source: source, records: records };
    }

    // A result from the studio comes with few of these facts.
    function readingsOf(reply) {
        return reply.clips.map(function (clip, index) {
            // Each reading has the same files, and its PDF comes last.
            var reading = { clip: clip, file: reply.files[(index + 1) * reply.files.length / reply.clips.length - 1] };
            ["tempo", "confidence", "sure", "downbeat", "summary", "loop"].forEach(function (name) {
                reading[name] = (reply.facts[name] || [])[index];
            });
            return reading;
        });
    }

    function resultsOf(source, reading) {
        var clip = reading.clip, keepsBounds = source.toClick && !source.fromStudio && !reading.loop;
        var bounds = keepsBounds ? source.bounds : midiClips.ownBounds(source, clip, Boolean(reading.loop));
        var name = source.name + (reading.loop ? " loop" : " quantised");
        var hasHands = String(clip.tracks[1]).toLowerCase() === HANDS[1];
        var ofTracks = clip.tracks.map(function (trackName, track) {
            var rows = clip.rows.filter(function (row) { return notes.track(row) === track; });
            return { name: source.name + " " + (hasHands ? HANDS[track] : trackName), metre: clip.metre, bounds: bounds, rows: rows };
        }).filter(function (result) { return result.rows.length > 0; });
        if (!hasHands && ofTracks.length > 1) { // a song from the studio, whose parts cannot share a clip
            return ofTracks;
        }
        return [{ name: name, metre: clip.metre, bounds: bounds, rows: clip.rows }].concat(hasHands && source.handClips ? ofTracks : []);
    }

    // All of the status line but the summary.
    function remarks(placed) {
        var count = last.readings.length, shown = last.shown, said = [];
        var which = "Reading " + (last.index + 1) + " of " + count;
        if (last.factor !== 1) {
            said.push(which + (last.factor < 1 ? ", tempo / " + 1 / last.factor : ", tempo x " + last.factor) + ".");
        } else if (count > 1 || shown.sure === 0) {
            said.push(which + ", confidence " + Math.round(100 * shown.confidence) + "%.");
        }
        if (last.readings[0].sure === 0) {
            said.push("The bars may be wrong: " + (count > 1 ? "try Next Reading." : "give a hint."));
        }
        if (last.source.tapsName && !last.source.fromStudio) {
            said.push("Taps: " + last.source.tapsName + ".");
        }
        files.offer(shown.file);
        return said.concat(placed, shown.file ? "Score: " + files.name(shown.file) + "." : "").filter(Boolean).join(" ");
    }

    function whyKeepTake(reading) {
        if (reading.loop) {
            return "A loop leaves notes out, so nothing was replaced.";
        }
        return reading.sure === 0 ? "The take is kept, and nothing was replaced." : "";
    }

    function finish(source, reply) {
        var readings = readingsOf(reply), replacing = source.replacing && !source.fromStudio;
        var kept = replacing ? whyKeepTake(readings[0]) : "";
        var placed = midiClips.write(source, resultsOf(source, readings[0]), replacing && !kept);
        last = { source: source, readings: readings, index: 0, factor: 1, shown: readings[0] };
        last.snapshot = midiClips.snapshot(source);
        if (source.written[0] === source.clip) { // what was known of the take's timing no longer fits the clip
            retimed = { clip: 0 };
            if (source.tapsName) {
                taps.forget();
            }
        }
        return remarks([kept, placed]);
    }

    function show(reading, index, factor) {
        var placed = midiClips.rewrite(last.source, resultsOf(last.source, reading), last.snapshot);
        last.snapshot = midiClips.snapshot(last.source);
        last.shown = reading;
        last.index = index;
        last.factor = factor;
        task.say(reading.summary + ". " + remarks(placed));
    }

    function checkResult() {
        task.checkIdle();
        if (!last) {
            throw new Refusal("Transcribe a clip first.");
        }
    }

    function checkFreeTake() {
        checkResult();
        if (last.source.fromStudio) {
            throw new Refusal("The last result came from the studio, so choose its reading there.");
        }
        if (last.source.toClick) {
            throw new Refusal("Playing to the click has one reading. Choose Free tempo, and press Transcribe.");
        }
    }

    function next() {
        checkFreeTake();
        if (last.readings.length === 1 && last.factor === 1) {
            throw new Refusal("This take has no other reading. Try Half, Double or a Metre.");
        }
        var index = (last.index + 1) % last.readings.length;
        show(last.readings[index], index, 1);
    }

    function scaleTempo(step) {
        checkFreeTake();
        if (last.source.tapsName) {
            throw new Refusal("The taps set the tempo, so tap at half or twice the speed.");
        }
        var reading = last.readings[last.index], factor = last.factor * step;
        if (factor === 1) {
            show(reading, last.index, 1);
            return;
        }
        var asked = reading.tempo * last.factor;
        if (step < 1 ? asked <= SLOWEST_BPM : asked >= FASTEST_BPM) {
            throw new Refusal("The tempo must stay between " + SLOWEST_BPM + " and " + FASTEST_BPM + " bpm.");
        }
        task.start(last.source.request.concat([
            ["option", "readings", 1],
            ["option", "tempo", Math.min(FASTEST_BPM, Math.max(SLOWEST_BPM, asked * step))],
            ["option", "downbeat", reading.downbeat],
            ["run", DEVICE.service]
        ]), function (reply) { show(readingsOf(reply)[0], last.index, factor); });
    }

    function setTempo() {
        checkResult();
        var source = last.source, tempo = Math.round(100 * last.shown.tempo) / 100;
        if (!(tempo >= SLOWEST_SET_BPM && tempo <= FASTEST_SET_BPM)) {
            throw new Refusal("The last result has no tempo that Live can take.");
        }
        var before = live.number(live.song(), "tempo");
        live.set(live.song(), "tempo", tempo);
        retimed = { clip: source.written[0] === source.clip ? 0 : source.clip, before: source.tempo, now: tempo };
        task.say("The Set's tempo is now " + tempo + " bpm. It was " + Math.round(100 * before) / 100 + ".");
    }

    var buttons = {
        next: next,
        half: function () { scaleTempo(0.5); },
        "double": function () { scaleTempo(2); },
        set_tempo: setTempo,
        taps: taps.choose
    };

    return { prepare: prepare, finish: finish, pressed: function (key) { buttons[key](); } };
}());
