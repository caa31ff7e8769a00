var device = (function () {
    var EARLY_BEATS = 0.25; // a first note played just ahead of the marker still belongs to the take
    var SLOWEST_BPM = 20;
    var HANDS = ["right hand", "left hand"];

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
        }
        if (!source.sent.length) {
            throw new Refusal("There are no notes between the clip's markers.");
        }
        var options = [["option", "split_hands", hands === "one" ? 0 : 1], ["option", "tempo_map", 0]];
        if (panel.value("tempo_hint") >= SLOWEST_BPM) {
            options.push(["option", "tempo", panel.value("tempo_hint")]);
        }
        return { source: source, records: midiClips.records(source, 0).concat(options) };
    }

    function finish(source, reply) {
        var clip = reply.clips[0], name = source.name + " quantised";
        var bounds = source.toClick && !source.fromStudio ? source.bounds : midiClips.ownBounds(source, clip, false);
        var results = [{ name: name, metre: clip.metre, bounds: bounds, rows: clip.rows }];
        (source.handClips ? HANDS : []).forEach(function (hand, track) {
            var rows = clip.rows.filter(function (row) { return notes.track(row) === track; });
            if (rows.length) {
                results.push({ name: source.name + " " + hand, metre: clip.metre, bounds: bounds, rows: rows });
            }
        });
        var remark = midiClips.write(source, results, source.replacing && !source.fromStudio);
        return reply.files.length ? remark + " Score: " + reply.files[0] : remark;
    }

    return { prepare: prepare, finish: finish };
}());
