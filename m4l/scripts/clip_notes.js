// Changing a clip's notes so that none is lost. Live tells a script nothing when it refuses a call, so
// every write is read back.
var clipNotes = (function () {
    var NOTES_PER_CALL = 1000, GAP_BEATS = 4;
    var TOLERANCE = { start_time: 0.001, duration: 0.001, velocity: 0.51, mute: 0, probability: 0.01 };
    var FIELDS = ["pitch", "start_time", "duration", "velocity", "mute", "probability", "velocity_deviation", "release_velocity"];

    function all(clip) {
        return live.list(live.at(clip).call("get_all_notes_extended"), "notes");
    }

    function end(note) {
        return note.start_time + note.duration;
    }

    function sorted(list) {
        return list.slice().sort(function (a, b) { return a.pitch - b.pitch || a.start_time - b.start_time; });
    }

    // Runs of notes that overlap on one pitch.
    function clusters(list) {
        var found = [], last = null;
        sorted(list).forEach(function (note) {
            if (!last || last.pitch !== note.pitch || note.start_time >= last.end) {
                last = { pitch: note.pitch, end: end(note), notes: [] };
                found.push(last);
            }
            last.end = Math.max(last.end, end(note));
            last.notes.push(note);
        });
        return found;
    }

    function alike(wanted, note) {
        return Object.keys(TOLERANCE).every(function (name) {
            return wanted[name] === undefined || Math.abs(wanted[name] - note[name]) <= TOLERANCE[name];
        });
    }

    // Live merges notes that overlap, so of those it is enough that one is there.
    function holds(clip, wanted) {
        var actual = sorted(all(clip)), next = 0;
        return clusters(wanted).every(function (cluster) {
            var first = next, latest = cluster.notes[cluster.notes.length - 1].start_time + TOLERANCE.start_time;
            while (next < actual.length && next - first < cluster.notes.length &&
                    actual[next].pitch === cluster.pitch && actual[next].start_time <= latest) {
                next += 1;
            }
            return next > first && (cluster.notes.length > 1 || alike(cluster.notes[0], actual[first]));
        }) && next === actual.length;
    }

    function idsOf(list) {
        var ids = {};
        list.forEach(function (note) { ids[note.note_id] = true; });
        return ids;
    }

    function copy(note, withId) {
        var made = withId ? { note_id: note.note_id } : {};
        FIELDS.forEach(function (name) {
            if (note[name] !== undefined) {
                made[name] = note[name];
            }
        });
        return made;
    }

    function inBatches(list, action) {
        for (var start = 0; start < list.length; start += NOTES_PER_CALL) {
            action(list.slice(start, start + NOTES_PER_CALL));
        }
    }

    function add(clip, list) {
        inBatches(list, function (batch) { live.at(clip).call("add_new_notes", { notes: batch }); });
    }

    // One project reports that only the first id of a list is removed.
    function remove(clip, list) {
        var doomed = idsOf(list);
        function left() {
            return all(clip).map(function (note) { return note.note_id; }).filter(function (id) { return doomed[id]; });
        }
        function byId(ids) {
            live.at(clip).call("remove_notes_by_id", ids);
        }
        if (list.length) {
            inBatches(left(), byId);
            left().forEach(function (id) { byId(id); });
        }
    }

    // Muted copies beyond everything else, where they can cut into no other note.
    function parked(clip, list, others) {
        var first = Infinity, last = Math.max(live.number(clip, "loop_end"), live.number(clip, "end_marker"));
        list.concat(others).forEach(function (note) {
            first = Math.min(first, note.start_time);
            last = Math.max(last, end(note));
        });
        return list.map(function (note) {
            var moved = copy(note, true);
            moved.start_time += Math.ceil(last - first) + GAP_BEATS;
            moved.mute = 1;
            return moved;
        });
    }

    // Unwanted notes are only moved aside until the wanted ones are seen to be there, since a Live that
    // will not add notes would not give removed ones back.
    function write(clip, wanted) {
        var current = all(clip), present = idsOf(current), kept = idsOf(wanted), modified = [], added = [];
        var aside = parked(clip, current.filter(function (note) { return !kept[note.note_id]; }), wanted.concat(current));
        wanted.forEach(function (note) {
            var isPresent = present[note.note_id];
            (isPresent ? modified : added).push(copy(note, isPresent));
        });
        modified = modified.concat(aside);
        if (modified.length) {
            // In one call, or moved notes would cut into those not yet moved.
            live.at(clip).call("apply_note_modifications", { notes: modified });
            if (!holds(clip, modified)) {
                return null;
            }
        }
        add(clip, added);
        return holds(clip, modified.concat(added)) ? aside : null;
    }

    // Returns "", or a sentence on what is amiss with the notes that were there before.
    function restore(clip, before) {
        if (holds(clip, before)) {
            return "";
        }
        var aside = write(clip, before);
        if (!aside) {
            return "The clip could not be put back either, so use Undo now.";
        }
        remove(clip, aside);
        return holds(clip, before) ? "" : "Some muted notes are left beyond the clip's end.";
    }

    // Makes the clip hold `wanted`. One with the note_id of a note in the clip is that note, moved, which
    // alone keeps its MPE. Returns "", or else puts the clip back and returns why.
    function change(clip, wanted) {
        var before = all(clip), aside = write(clip, wanted);
        if (aside) {
            remove(clip, aside);
            if (!aside.length || holds(clip, wanted)) {
                return "";
            }
        }
        return ("Live did not take the notes. " + restore(clip, before)).trim();
    }

    return { all: all, holds: holds, change: change };
}());
