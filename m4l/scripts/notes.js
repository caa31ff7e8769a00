// Live's notes as packed whole numbers, and replies as objects.
var notes = (function () {
    var TICKS = 100800, FINE = 10000, WIDTH = 12, PER_RECORD = 20;

    function split(beats) {
        var ticks = Math.round(beats * TICKS), whole = Math.floor(ticks / TICKS);
        return [whole, ticks - whole * TICKS];
    }

    // The label is the note's place in the list plus one, since Live's own ids may pass 2^24.
    function pack(note, label, origin) {
        return [note.pitch].concat(split(note.start_time - origin), split(note.duration), [
            Math.round(note.velocity * FINE), note.mute ? 1 : 0, Math.round(note.probability * FINE),
            Math.round(note.velocity_deviation * FINE), Math.round(note.release_velocity * FINE), label, 0
        ]);
    }

    function records(list, origin, labelsUsed) {
        var packed = [];
        list.forEach(function (note, index) {
            if (index % PER_RECORD === 0) {
                packed.push(["notes"]);
            }
            packed.push(packed.pop().concat(pack(note, labelsUsed + index + 1, origin)));
        });
        return packed;
    }

    // What the daemon left alone keeps its exact value from `original`, not the rounded one that was sent.
    function unpack(row, origin, original) {
        function nearest(name, value, step) {
            return original && Math.abs(original[name] - value) <= step ? original[name] : value;
        }
        return {
            pitch: row[0],
            start_time: nearest("start_time", origin + row[1] + row[2] / TICKS, 0.51 / TICKS),
            duration: nearest("duration", Math.max(row[3] + row[4] / TICKS, 1 / TICKS), 0.51 / TICKS),
            velocity: nearest("velocity", row[5] / FINE, 0.51 / FINE),
            mute: row[6],
            probability: nearest("probability", row[7] / FINE, 0.51 / FINE),
            velocity_deviation: nearest("velocity_deviation", row[8] / FINE, 0.51 / FINE),
            release_velocity: nearest("release_velocity", row[9] / FINE, 0.51 / FINE)
        };
    }

    function readReply(list) {
        var reply = { summary: "", clips: [], files: [], facts: {} };
        list.forEach(function (record) {
            var verb = record[0];
            if (verb === "clip") {
                reply.clips.push({ beats: record[1], metre: [record[3], record[4]], name: String(record[5]), rows: [], tracks: [] });
            } else if (verb === "track") {
                reply.clips[reply.clips.length - 1].tracks[record[1]] = String(record[2]);
            } else if (verb === "notes") {
                for (var start = 1; start < record.length; start += WIDTH) {
                    reply.clips[reply.clips.length - 1].rows.push(record.slice(start, start + WIDTH));
                }
            } else if (verb === "file") {
                reply.files.push(record[1]);
            } else if (verb === "fact") {
                reply.facts[record[1]] = (reply.facts[record[1]] || []).concat(record.slice(2));
            } else if (verb === "done") {
                reply.summary = String(record[1]).replace(/([^.])$/, "$1.");
            }
        });
        return reply;
    }

    return {
        records: records,
        unpack: unpack,
        readReply: readReply,
        label: function (row) { return row[10]; },
        track: function (row) { return row[11]; }
    };
}());
