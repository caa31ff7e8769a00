var device = (function () {
    function lockRecord() {
        var locks = DEVICE.constants.locks, record = ["option", "lock"];
        Object.keys(locks).forEach(function (key) {
            record = panel.value(key) ? record.concat(locks[key]) : record;
        });
        return record;
    }

    function readLoop(clip) {
        var source = midiClips.read(clip);
        source.origin = source.bounds.start;
        source.beats = source.bounds.end - source.bounds.start;
        return source;
    }

    // Its notes are not the source's, so they must not carry the source's labels.
    function nextClipRecords(source, need) {
        var clip = places.nextClip(source);
        if (!clip) {
            throw new Refusal(need + ". Put one after the selected clip, on its track.");
        }
        var next = readLoop(clip);
        return midiClips.records(next, next.beats, source.sent.length);
    }

    // A clip of no notes, which gives the Set's tempo and metre and the pads of a track's Drum Rack.
    function kitRecords(track) {
        var song = live.song();
        var metre = [live.number(song, "signature_numerator"), live.number(song, "signature_denominator")];
        return [["clip", 0, live.number(song, "tempo")].concat(metre, [""])].concat(midiClips.laneRecords(track));
    }

    function generating() {
        var source = places.ownTrack();
        places.checkTrack(source, "MIDI");
        return { source: source, records: kitRecords(source.track) };
    }

    // The beat goes on the device's own track, beside the clip that it follows, and never over it.
    function accompanying() {
        var line = readLoop(places.selected()), track = places.ownTrack().track;
        var source = Object.create(line), records = midiClips.records(line, line.beats);
        source.beatOnly = true;
        if (track === line.track) {
            return { source: source, records: records.concat(midiClips.laneRecords(track)) };
        }
        source.track = track;
        source.clip = 0;
        source.slot = Math.max(line.slot, 0) - 1;
        source.earliest = line.arranged ? live.number(line.clip, "start_time") : undefined;
        places.checkTrack(source, "MIDI");
        return { source: source, records: records.concat(kitRecords(track)) };
    }

    function varying(mode, forStudio) {
        var source = readLoop(places.selected());
        source.replacing = panel.value("replace");
        var records = midiClips.records(source, source.beats).concat(midiClips.laneRecords(source.track));
        if (mode === "morph" && !forStudio) {
            records = records.concat(nextClipRecords(source, "Morph needs a clip to end on"));
        } else if (mode === "humanise" && panel.value("copy_feel")) {
            records = records.concat(nextClipRecords(source, "Copy Feel needs a clip to copy"));
        }
        return { source: source, records: records };
    }

    function prepare(forStudio) {
        var mode = panel.value("mode");
        var request = mode === "generate" ? generating() : mode === "accompany" ? accompanying() : varying(mode, forStudio);
        request.source.seed = panel.seed();
        request.records = request.records.concat([lockRecord(), ["option", "seed", request.source.seed]]);
        return request;
    }

    function finish(source, reply) {
        var results = reply.clips.map(function (clip) {
            // The line's own notes come back with their labels, and stay on their own track.
            clip.rows = clip.rows.filter(function (row) { return !(source.beatOnly && notes.label(row)); });
            clip.bounds = Math.abs(clip.beats - source.beats) < 0.001 ? source.bounds : midiClips.ownBounds(source, clip, true);
            return clip;
        });
        var remark = midiClips.write(source, results, Boolean(source.replacing) && !source.fromStudio);
        return source.fromStudio ? remark : "Seed " + source.seed + ". " + remark;
    }

    return { prepare: prepare, finish: finish };
}());
