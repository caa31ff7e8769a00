// Reading the selected MIDI clip, and writing results as new clips or over it.
var midiClips = (function () {
    var FRAME = ["looping", "loop_start", "loop_end", "start_marker", "signature_numerator", "signature_denominator"];

    // `source.sent` is what the daemon gets, and `source.origin` is the beat that it sees as zero.
    function read(clip) {
        var source = places.describe(clip, "MIDI");
        if (!live.can(source.clip, "get_all_notes_extended")) {
            throw new Refusal("This device needs Live 11.1 or later.");
        }
        source.sent = source.notes = clipNotes.all(source.clip);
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

    function frameOf(clip) {
        return { metre: [live.number(clip, "signature_numerator"), live.number(clip, "signature_denominator")], bounds: places.boundsOf(clip) };
    }

    function setFrame(clip, frame) {
        live.set(clip, "signature_numerator", frame.metre[0]);
        live.set(clip, "signature_denominator", frame.metre[1]);
        places.setBounds(clip, frame.bounds);
        return places.hasBounds(clip, frame.bounds) && String(frameOf(clip).metre) === String(frame.metre);
    }

    // Gives the clip this metre, these bounds and these notes. Returns "", or else puts it back and returns why.
    function fill(clip, frame, wanted) {
        var before = frameOf(clip), isSame = JSON.stringify([before.metre, before.bounds]) === JSON.stringify([frame.metre, frame.bounds]);
        var failure = isSame || setFrame(clip, frame) ? clipNotes.change(clip, wanted) : "Live did not take the clip's markers.";
        if (failure && !isSame) {
            setFrame(clip, before);
        }
        return failure;
    }

    function notesOf(source, result) {
        return result.rows.map(function (row) { return unpack(source, row); });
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
        var failure = fill(clip, result, notesOf(source, result));
        if (failure) {
            places.removeClip(clip);
            throw new Refusal(failure + " So the result has no clip.");
        }
        return clip;
    }

    function whyNotResize(clip, bounds) {
        if (places.wouldCover(clip, bounds)) {
            return "would cover the next clip";
        }
        return places.wouldResizeLoop(clip, bounds) ? "is longer, and a looped Arrangement clip cannot change its length" : "";
    }

    function whyNotReplace(source, result) {
        if (!live.exists(source.clip)) {
            return "The source was deleted meanwhile";
        }
        if (JSON.stringify(clipNotes.all(source.clip)) !== JSON.stringify(source.notes)) {
            return "The source was edited meanwhile";
        }
        var tooLong = result.bounds === source.bounds ? "" : whyNotResize(source.clip, result.bounds);
        if (tooLong) {
            return "The result " + tooLong;
        }
        return source.sent.length < source.notes.length ? "The source has notes outside its markers" : "";
    }

    // A note that comes from one of the source's keeps its id.
    function replace(source, result) {
        var kept = {}, keepsFrame = result.bounds === source.bounds && String(result.metre) === String(source.metre);
        return fill(source.clip, keepsFrame ? frameOf(source.clip) : result, result.rows.map(function (row) {
            var note = unpack(source, row), old = original(source, row);
            if (old && !kept[old.note_id]) {
                kept[old.note_id] = true;
                note.note_id = old.note_id;
            }
            return note;
        }));
    }

    // Each result has name, metre, bounds and rows. Returns what the user should know of where they went,
    // and leaves their clips in `source.written`.
    function write(source, results, replacing) {
        places.checkTrack(source, "MIDI");
        var remarks = [], obstacle = replacing ? whyNotReplace(source, results[0]) : "";
        source.written = [];
        var failure = replacing && !obstacle ? replace(source, results[0]) : "";
        if (obstacle) {
            remarks.push(obstacle + ", so nothing was replaced.");
        } else if (failure) {
            remarks.push(failure + " So nothing was replaced.");
        } else if (replacing) {
            source.written.push(source.clip);
            results = results.slice(1);
            remarks.push("The source was replaced.");
        }
        try {
            results.forEach(function (result) { source.written.push(writeNew(source, result)); });
        } catch (error) {
            throw error instanceof Refusal ? new Refusal(remarks.concat(error.sentence).join(" ")) : error;
        }
        if (results.length && source.arranged && !canArrange(source)) {
            remarks.push("Look in Session View: new Arrangement clips need Live 12.1.10.");
        } else if (results.length && source.arranged && source.earliest === undefined) {
            remarks.push(places.AFTER_LAST);
        }
        return remarks.join(" ");
    }

    // For a device whose source is audio: puts a reply's clips beside the source, on a MIDI track of their own.
    function writeApart(source, clips, looping) {
        var name = DEVICE.name + " MIDI";
        if (!clips.length) {
            return "";
        }
        return ("The notes are on the track " + name + ". " + places.onTrack(source, name, "MIDI", function (moved) {
            return write(moved, clips.map(function (clip) {
                return { name: clip.name, metre: clip.metre, rows: clip.rows, bounds: ownBounds(moved, clip, looping) };
            }), false);
        })).trim();
    }

    // What the clips last written hold, so that `rewrite` can tell whether the user has touched them.
    function snapshot(source) {
        return source.written.map(function (clip) {
            return JSON.stringify([clipNotes.all(clip), FRAME.map(function (name) { return live.number(clip, name); })]);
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
        if (clips.length !== results.length || (clips[0] === source.clip && clipNotes.all(source.clip).length !== source.notes.length)) {
            return "The last result has other parts";
        }
        var tooLong = clips.map(function (clip, index) { return whyNotResize(clip, results[index].bounds); }).filter(Boolean);
        return tooLong.length ? "It " + tooLong[0] : "";
    }

    // Puts other results in the place of those last written, or in new clips if anything could be lost.
    function rewrite(source, results, before) {
        places.checkTrack(source, "MIDI");
        var obstacle = whyNotRewrite(source, results, before);
        if (obstacle) {
            return (obstacle + ", so this is a new clip. " + write(source, results, false)).trim();
        }
        source.written.forEach(function (clip, index) {
            var result = results[index];
            var failure = clip === source.clip ? replace(source, result) : fill(clip, result, notesOf(source, result));
            if (failure) {
                throw new Refusal(failure + " So " + live.text(clip, "name") + " is not changed.");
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
        writeApart: writeApart,
        snapshot: snapshot,
        rewrite: rewrite,
        ownBounds: ownBounds
    };
}());
