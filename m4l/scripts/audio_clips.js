// Reading the selected audio clip, and placing renders as clips that play in time.
var audioClips = (function () {
    var PAIRS_PER_RECORD = 100, STEP_MS = 100, TIMEOUT_STEPS = 30, TOLERANCE_BEATS = 0.002;
    var pending = []; // a Task that nothing refers to may be collected before it runs

    function markers(clip) {
        return live.list(live.at(clip).get("warp_markers"), "warp_markers");
    }

    function read() {
        var source = places.describe(places.selected(), "audio"), bounds = source.bounds;
        source.records = [
            ["audio", live.text(source.clip, "file_path")],
            ["region", bounds.start, bounds.end],
            ["tempo", source.tempo]
        ];
        if (live.number(source.clip, "warping")) {
            markers(source.clip).forEach(function (marker, index) {
                if (index % PAIRS_PER_RECORD === 0) {
                    source.records.push(["warp"]);
                }
                source.records[source.records.length - 1].push(marker.beat_time, marker.sample_time);
            });
        }
        return source;
    }

    function later(action) {
        var step = new Task(function () {
            pending.splice(pending.indexOf(step), 1);
            action();
        });
        pending.push(step);
        step.schedule(STEP_MS);
    }

    // Live guesses a new file's tempo. The render's is known, so the guess is corrected where it is wrong.
    function pinTempo(clip, beatsPerSecond, seconds) {
        function error(marker) {
            return marker.sample_time * beatsPerSecond - marker.beat_time;
        }
        function inTime() {
            var all = markers(clip), shown = all.slice(0, -1), last = all[all.length - 2], hidden = all[all.length - 1];
            var slope = (hidden.beat_time - last.beat_time) / (hidden.sample_time - last.sample_time);
            var drift = (slope - beatsPerSecond) * Math.max(0, seconds - last.sample_time);
            return shown.map(error).concat([drift]).every(function (beats) { return Math.abs(beats) < TOLERANCE_BEATS; });
        }
        if (!inTime()) {
            var shown = markers(clip).slice(0, -1), last = seconds - 0.0001;
            shown.slice(1).reverse().forEach(function (marker) {
                live.at(clip).call("remove_warp_marker", marker.beat_time);
            });
            if (error(shown[0]) !== 0) {
                live.at(clip).call("move_warp_marker", shown[0].beat_time, error(shown[0]));
            }
            live.at(clip).call("add_warp_marker", { beat_time: last * beatsPerSecond, sample_time: last });
        }
        return inTime();
    }

    // Live applies warping late, and setting it together with looping could crash Live before 12.1.5.
    function finishWarping(clip, tempo, looping, stepsLeft) {
        later(function () {
            if (!live.exists(clip)) {
                return;
            }
            var ready = live.number(clip, "warping") && markers(clip).length > 1;
            if (!ready && stepsLeft) {
                finishWarping(clip, tempo, looping, stepsLeft - 1);
                return;
            }
            var seconds = live.number(clip, "sample_length") / live.number(clip, "sample_rate");
            if (ready && pinTempo(clip, tempo / 60, seconds)) {
                var beats = Math.round(seconds * tempo / 60 * 960) / 960;
                places.setBounds(clip, { looping: looping, start: 0, end: beats, from: 0 });
            } else {
                panel.status("The clip is in the Set, but check its warping: it was rendered at " + tempo.toFixed(2) + " bpm.");
            }
        });
    }

    function create(source, path) {
        var slot = live.children(source.track, "clip_slots")[0];
        if (source.arranged && live.can(source.track, "create_audio_clip")) {
            return places.inArrangement(source, function (track, time) { track.call("create_audio_clip", path, time); });
        }
        if (!live.can(slot, "create_audio_clip")) {
            throw new Refusal("This version of Live cannot add audio clips by itself (12.0.5 can).");
        }
        return places.inSession(source, function (empty) { empty.call("create_audio_clip", path); });
    }

    function isAudio(path) {
        return /\.wav$/i.test(path);
    }

    // Returns what the user should know of where the renders went. A render is never lost: failing all
    // else, its path is shown.
    function write(source, reply, looping) {
        var paths = reply.files.filter(isAudio);
        var tempo = reply.facts.tempo ? reply.facts.tempo[0] : source.tempo;
        paths.forEach(function (path, index) {
            try {
                places.checkTrack(source, "audio");
                var clip = create(source, path);
                live.set(clip, "name", source.name + " " + DEVICE.name + (paths.length > 1 ? " " + (index + 1) : ""));
                live.set(clip, "warping", 1);
                finishWarping(clip, tempo, looping, TIMEOUT_STEPS);
            } catch (error) {
                throw error instanceof Refusal ? new Refusal(error.sentence + " Drag it in from " + path) : error;
            }
        });
        return source.arranged ? places.AFTER_LAST : "";
    }

    // On the device's own track, a real-time effect would process its render a second time.
    function writeApart(source, reply, looping) {
        var name = DEVICE.name + " renders";
        if (!reply.files.some(isAudio)) {
            return "";
        }
        write(places.onAudioTrack(source, name), reply, looping);
        return "It is on the track " + name + ".";
    }

    return { read: read, write: write, writeApart: writeApart };
}());
