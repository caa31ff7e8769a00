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
    function morphRecords(source) {
        var clip = places.nextClip(source);
        if (!clip) {
            throw new Refusal("Morph needs a clip to end on. Put one after the selected clip, on its track.");
        }
        var end = readLoop(clip);
        return midiClips.records(end, end.beats, source.sent.length);
    }

    function prepare(forStudio) {
        var source = readLoop(places.selected());
        source.seed = panel.seed();
        source.replacing = panel.value("replace");
        var records = midiClips.records(source, source.beats).concat(midiClips.laneRecords(source.track));
        if (panel.value("mode") === "morph" && !forStudio) {
            records = records.concat(morphRecords(source));
        }
        return { source: source, records: records.concat([lockRecord(), ["option", "seed", source.seed]]) };
    }

    function finish(source, reply) {
        var results = reply.clips.map(function (clip) {
            clip.bounds = Math.abs(clip.beats - source.beats) < 0.001 ? source.bounds : midiClips.ownBounds(source, clip, true);
            return clip;
        });
        var remark = midiClips.write(source, results, source.replacing && !source.fromStudio);
        return source.fromStudio ? remark : "Seed " + source.seed + ". " + remark;
    }

    return { prepare: prepare, finish: finish };
}());
