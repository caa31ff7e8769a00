// Reading the selected MIDI clip, and writing results as new clips or over it.
var midiClips = (function () {
    var NOTES_PER_CALL = 1000, EPSILON_BEATS = 1e-7;
    var FRAME = ["looping", "loop_start", "loop_end", "start_marker", "signature_numerator", "signature_denominator"];

    function allNotes(clip) {
        return live.list(live.at(clip).call("get_all_notes_extended"), "notes");
    }

    // `source.sent` is what the daemon gets, and `source.origin` is the beat that it sees as zero.
    function read(clip) {
        var source = places.describe(clip, "MIDI");
        if (!live.can(source.clip, "get_all_notes_extended")) {
            throw new Refusal("This device needs Live 11.1 or later.");
        }
        source.sent = source.notes = allNotes(source.clip);
        source.origin = 0;
        if (!source.notes.length) {
            throw new Refusal("The clip has no notes, so play or draw some first.");
        }
        return source;
    }

    function records(source, beats, labelsUsed) {
        var header = ["clip", beats, source.tempo].concat(source.metre, [source.name]);
        return [header].concat(notes.records(source.sent, source.origin, labelsUsed || 0));
    }

    // The first Drum Rack among the devices, or in any rack among them.
    function drumRack(holder) {
        var found = 0;
        live.children(holder, "devices").forEach(function (each) {
            if (!found && live.number(each, "can_have_drum_pads")) {
                found = each;
            } else if (!found && live.number(each, "can_have_chains")) {
                live.children(each, "chains").forEach(function (chain) { found = found || drumRack(chain); });
            }
        });
        return found;
    }

    function laneRecords(track) {
        var rack = drumRack(track);
        return (rack ? live.children(rack, "drum_pads") : []).filter(function (pad) {
            return live.children(pad, "chains").length > 0;
        }).map(function (pad) {
            return ["lane", live.number(pad, "note"), live.text(pad, "name")];
        });
    }

    function original(source, row) {
        return (source.sent || [])[notes.label(row) - 1];
    }

    function unpack(source, row) {
        return notes.unpack(row, source.origin || 0, original(source, row));
    }

    function addNotes(clip, list) {
        for (var start = 0; start < list.length; start += NOTES_PER_CALL) {
            live.at(clip).call("add_new_notes", { notes: list.slice(start, start + NOTES_PER_CALL) });
        }
    }

    function removeNotes(clip, list) {
        list.forEach(function (note) {
            live.at(clip).call("remove_notes_extended", note.pitch, 1, note.start_time - EPSILON_BEATS, 2 * EPSILON_BEATS);
        });
    }

    function setFrame(clip, result) {
        live.set(clip, "signature_numerator", result.metre[0]);
        live.set(clip, "signature_denominator", result.metre[1]);
        places.setBounds(clip, result.bounds);
    }

    function fill(clip, source, result) {
        setFrame(clip, result);
        addNotes(clip, result.rows.map(function (row) { return unpack(source, row); }));
    }

    function canArrange(source) {
        return source.arranged && live.can(source.track, "create_midi_clip");
    }

    function writeNew(source, result) {
        var beats = result.bounds.end - result.bounds.from;
        var clip = canArrange(source) ?
            places.inArrangement(source, function (track, time) { track.call("create_midi_clip", time, beats); }) :
            places.inSession(source, function (slot) { slot.call("create_clip", beats); });
        live.set(clip, "name", result.name);
        fill(clip, source, result);
        return clip;
    }

    function whyNotReplace(source, result) {
        if (!live.exists(source.clip)) {
            return "The source was deleted meanwhile";
        }
        if (JSON.stringify(allNotes(source.clip)) !== JSON.stringify(source.notes)) {
            return "The source was edited meanwhile";
        }
        if (result.bounds !== source.bounds && places.wouldCover(source.clip, result.bounds)) {
            return "The result would cover the next clip";
        }
        return source.sent.length < source.notes.length ? "The source has notes outside its markers" : "";
    }

    // Notes are modified and not made anew, since only that keeps their MPE.
    function replace(source, result) {
        var kept = {}, modified = [], added = [];
        result.rows.forEach(function (row) {
            var note = unpack(source, row), old = original(source, row);
            if (old && !kept[old.note_id]) {
                kept[old.note_id] = true;
                note.note_id = old.note_id;
                modified.push(note);
            } else {
                added.push(note);
            }
        });
        removeNotes(source.clip, source.notes.filter(function (note) { return !kept[note.note_id]; }));
        // In one call, or moved notes would cut into those not yet moved.
        if (modified.length) {
            live.at(source.clip).call("apply_note_modifications", { notes: modified });
        }
        addNotes(source.clip, added);
        if (result.bounds !== source.bounds || String(result.metre) !== String(source.metre)) {
            setFrame(source.clip, result);
        }
    }

    // Each result has name, metre, bounds and rows. Returns what the user should know of where they went,
    // and leaves their clips in `source.written`.
    function write(source, results, replacing) {
        places.checkTrack(source, "MIDI");
        var remarks = [], obstacle = replacing ? whyNotReplace(source, results[0]) : "";
        source.written = [];
        if (obstacle) {
            remarks.push(obstacle + ", so nothing was replaced.");
        } else if (replacing) {
            replace(source, results[0]);
            source.written.push(source.clip);
            results = results.slice(1);
            remarks.push("The source was replaced.");
        }
        results.forEach(function (result) { source.written.push(writeNew(source, result)); });
        if (results.length && source.arranged) {
            remarks.push(canArrange(source) ? places.AFTER_LAST :
                "Look in Session View: new Arrangement clips need Live 12.1.10.");
        }
        return remarks.join(" ");
    }

    // What the clips last written hold, so that `rewrite` can tell whether the user has touched them.
    function snapshot(source) {
        return source.written.map(function (clip) {
            return JSON.stringify([allNotes(clip), FRAME.map(function (name) { return live.number(clip, name); })]);
        }).join();
    }

    function whyNotRewrite(source, results, before) {
        var clips = source.written;
        if (!clips.length || !clips.every(live.exists)) {
            return "The last result was deleted";
        }
        if (snapshot(source) !== before) {
            return "The last result was edited";
        }
        // Live merges notes that land on each other, and then refuses to modify the one that is gone.
        if (clips.length !== results.length || (clips[0] === source.clip && allNotes(source.clip).length !== source.notes.length)) {
            return "The last result has other parts";
        }
        return clips.some(function (clip, index) { return places.wouldCover(clip, results[index].bounds); }) ?
            "It would cover the next clip" : "";
    }

    // Puts other results in the place of those last written, or in new clips if anything could be lost.
    function rewrite(source, results, before) {
        places.checkTrack(source, "MIDI");
        var obstacle = whyNotRewrite(source, results, before);
        if (obstacle) {
            return (obstacle + ", so this is a new clip. " + write(source, results, false)).trim();
        }
        source.written.forEach(function (clip, index) {
            if (clip === source.clip) {
                replace(source, results[index]);
            } else {
                removeNotes(clip, allNotes(clip));
                fill(clip, source, results[index]);
            }
        });
        return source.written[0] === source.clip ? "Read from the take as it was before Replace." : "";
    }

    // Bounds for a result that does not share its source's: whole bars around its notes.
    function ownBounds(source, clip, looping) {
        var bar = 4 * clip.metre[0] / clip.metre[1], origin = source.origin || 0, end = clip.beats || bar, start = 0;
        clip.rows.forEach(function (row) {
            var note = notes.unpack(row, 0, null);
            start = Math.min(start, note.start_time);
            end = Math.max(end, clip.beats ? 0 : Math.ceil((note.start_time + note.duration) / bar) * bar);
        });
        return { looping: looping, start: origin + (looping ? 0 : start), end: origin + end, from: origin + start };
    }

    return {
        read: read,
        records: records,
        laneRecords: laneRecords,
        write: write,
        snapshot: snapshot,
        rewrite: rewrite,
        ownBounds: ownBounds
    };
}());
