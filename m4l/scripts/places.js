// Which clip is meant, and where results can go without covering anything.
var places = (function () {
    var TOLERANCE_BEATS = 0.001;

    // The path leads to the track however deep in racks or take lanes the object lies.
    function locate(id) {
        var path = live.path(id), match = /^(live_set tracks \d+)(?: clip_slots (\d+))?/.exec(path);
        return {
            track: match ? live.find(match[1]) : 0,
            slot: match && match[2] ? Number(match[2]) : -1,
            arranged: path.indexOf("arrangement_clips") >= 0
        };
    }

    function selected() {
        var slot = live.find("live_set view highlighted_clip_slot");
        return live.find("live_set view detail_clip") || (slot && live.child(slot, "clip"));
    }

    // The clip that follows the source on its track, in the same view.
    function nextClip(source) {
        var clips = source.arranged ? live.children(source.track, "arrangement_clips") :
            live.children(source.track, "clip_slots").map(function (slot) { return live.child(slot, "clip"); });
        return clips.slice(clips.indexOf(source.clip) + 1).filter(Boolean)[0];
    }

    // With looping off, the loop's ends are the clip's.
    function boundsOf(clip) {
        var looping = Boolean(live.number(clip, "looping")), start = live.number(clip, "loop_start");
        return { looping: looping, start: start, end: live.number(clip, "loop_end"), from: looping ? live.number(clip, "start_marker") : start };
    }

    // `kind` is "MIDI" or "audio".
    function describe(clip, kind) {
        if (!clip) {
            throw new Refusal("Select " + (kind === "MIDI" ? "a" : "an") + " " + kind + " clip first, in Session or Arrangement View.");
        }
        if (Boolean(live.number(clip, "is_midi_clip")) !== (kind === "MIDI")) {
            throw new Refusal("The selected clip is not " + kind + ", so select one that is.");
        }
        if (live.number(clip, "is_recording")) {
            throw new Refusal("The clip is still recording, so stop it first.");
        }
        var source = locate(clip);
        source.clip = clip;
        source.name = live.text(clip, "name") || live.text(source.track, "name");
        source.metre = [live.number(clip, "signature_numerator"), live.number(clip, "signature_denominator")];
        source.tempo = live.number(live.song(), "tempo");
        source.bounds = boundsOf(clip);
        checkTrack(source, kind);
        return source;
    }

    // Stands in for a source when a result comes from the studio page alone.
    function ownTrack() {
        var source = locate(live.find("this_device"));
        source.name = "Studio";
        source.tempo = live.number(live.song(), "tempo");
        return source;
    }

    function tracks() {
        return live.children(live.song(), "tracks");
    }

    // A new last track, or 0 if Live adds none.
    function addTrack(name, kind) {
        var count = tracks().length;
        live.at(live.song()).call(kind === "MIDI" ? "create_midi_track" : "create_audio_track", -1);
        var track = tracks()[count] || 0;
        if (track) {
            live.set(track, "name", name);
        }
        return track;
    }

    function removeTrack(track) {
        var index = tracks().indexOf(track);
        if (index >= 0) {
            live.at(live.song()).call("delete_track", index);
        }
    }

    function hasClip(slot) {
        return live.number(slot, "has_clip");
    }

    // Runs `write` on a stand-in for the source that lies on the track of this name, which is made if need
    // be and never left empty. The result goes beside the source where there is room.
    function onTrack(source, name, kind, write) {
        var moved = Object.create(source), existing = tracks().filter(function (track) {
            return live.text(track, "name") === name && Boolean(live.number(track, "has_midi_input")) === (kind === "MIDI");
        })[0];
        moved.track = existing || addTrack(name, kind);
        moved.earliest = source.arranged && live.exists(source.clip) ? live.number(source.clip, "start_time") : 0;
        moved.slot = Math.max(source.slot, 0) - 1;
        moved.clip = 0;
        try {
            return write(moved);
        } finally {
            if (!existing && moved.track && !live.children(moved.track, "clip_slots").some(hasClip) &&
                    !live.child(moved.track, "arrangement_clips")) {
                removeTrack(moved.track);
            }
        }
    }

    // Of the scenes that have been added since `before` was listed, those that hold no clip.
    function removeEmptyScenes(before) {
        var scenes = live.children(live.song(), "scenes");
        function isUsed(index) {
            return tracks().some(function (track) { return hasClip(live.children(track, "clip_slots")[index]); });
        }
        for (var index = scenes.length - 1; index >= 0; index -= 1) {
            if (before.indexOf(scenes[index]) < 0 && !isUsed(index)) {
                live.at(live.song()).call("delete_scene", index);
            }
        }
    }

    function checkTrack(source, kind) {
        if (!live.exists(source.track)) {
            throw new Refusal("The track is gone, so there is nowhere to put the result.");
        }
        if (Boolean(live.number(source.track, "has_midi_input")) !== (kind === "MIDI")) {
            throw new Refusal("The result is " + kind + ", which this track cannot hold.");
        }
        if (live.number(source.track, "is_frozen")) {
            throw new Refusal("The track is frozen, so unfreeze it first.");
        }
    }

    // The next empty slot below the source, in a new scene if there is none.
    function emptySlot(source) {
        var after = live.exists(source.clip) ? locate(source.clip).slot : source.slot;
        var slots = live.children(source.track, "clip_slots");
        for (var index = after + 1; index < slots.length; index += 1) {
            if (!hasClip(slots[index])) {
                return slots[index];
            }
        }
        live.at(live.song()).call("create_scene", -1);
        var added = live.children(source.track, "clip_slots")[slots.length];
        if (!added) {
            throw new Refusal("Live would not add a scene, so empty a slot below the clip.");
        }
        return added;
    }

    // The first bar line after the track's last Arrangement clip.
    function freeTime(track) {
        var song = live.song(), end = 0;
        var bar = 4 * live.number(song, "signature_numerator") / live.number(song, "signature_denominator");
        live.children(track, "arrangement_clips").forEach(function (clip) {
            end = Math.max(end, live.number(clip, "end_time"));
        });
        return Math.ceil(end / bar) * bar;
    }

    // Whether an Arrangement clip would run into a later one, if it were given these bounds.
    function wouldCover(clip, bounds) {
        var place = locate(clip);
        if (!place.arranged) {
            return false;
        }
        var start = live.number(clip, "start_time"), end = start + bounds.end - bounds.from;
        return live.children(place.track, "arrangement_clips").some(function (other) {
            var time = live.number(other, "start_time");
            return start < time && time < end;
        });
    }

    // Whether these bounds are of a loop longer than the Arrangement clip, whose length Live would keep.
    function wouldResizeLoop(clip, bounds) {
        var length = live.number(clip, "end_time") - live.number(clip, "start_time");
        return locate(clip).arranged && bounds.looping && bounds.end - bounds.from > length + TOLERANCE_BEATS;
    }

    function confirmed(clip) {
        if (!clip) {
            throw new Refusal("Live did not create the clip; the track may be recording.");
        }
        return clip;
    }

    function inSession(source, create) {
        var slot = emptySlot(source);
        create(live.at(slot), slot);
        return confirmed(live.child(slot, "clip"));
    }

    function addedToArrangement(source, create) {
        var before = live.children(source.track, "arrangement_clips"), time = Math.max(freeTime(source.track), source.earliest || 0);
        create(live.at(source.track), time);
        return live.children(source.track, "arrangement_clips").filter(function (clip) {
            return before.indexOf(clip) < 0;
        })[0];
    }

    function inArrangement(source, create) {
        return confirmed(addedToArrangement(source, create));
    }

    // Only for a clip that the device has made.
    function removeClip(clip) {
        var place = locate(clip);
        if (place.arranged) {
            live.at(place.track).call("delete_clip", "id " + clip);
        } else {
            live.at(live.children(place.track, "clip_slots")[place.slot]).call("delete_clip");
        }
    }

    // Returns the Arrangement clip. If Live makes none, the Session clip stays.
    function moveToArrangement(source, clip) {
        var copy = addedToArrangement(source, function (track, time) {
            track.call("duplicate_clip_to_arrangement", "id " + clip, time);
        });
        if (copy) {
            removeClip(clip);
        }
        return copy;
    }

    // Live refuses a start beyond the end, so the order depends on the direction of the move.
    function setSpan(clip, startName, endName, start, end) {
        if (start >= live.number(clip, endName)) {
            live.set(clip, endName, end);
        }
        live.set(clip, startName, start);
        live.set(clip, endName, end);
    }

    function setBounds(clip, bounds) {
        live.set(clip, "looping", bounds.looping ? 1 : 0);
        setSpan(clip, "loop_start", "loop_end", bounds.start, bounds.end);
        setSpan(clip, "start_marker", "end_marker", bounds.from, bounds.end);
    }

    function hasBounds(clip, bounds) {
        var actual = boundsOf(clip);
        return actual.looping === Boolean(bounds.looping) && ["start", "end"].every(function (name) {
            return Math.abs(actual[name] - bounds[name]) < TOLERANCE_BEATS;
        });
    }

    return {
        selected: selected,
        nextClip: nextClip,
        describe: describe,
        ownTrack: ownTrack,
        addTrack: addTrack,
        removeTrack: removeTrack,
        onTrack: onTrack,
        removeEmptyScenes: removeEmptyScenes,
        checkTrack: checkTrack,
        wouldCover: wouldCover,
        inSession: inSession,
        inArrangement: inArrangement,
        wouldResizeLoop: wouldResizeLoop,
        removeClip: removeClip,
        moveToArrangement: moveToArrangement,
        boundsOf: boundsOf,
        setBounds: setBounds,
        hasBounds: hasBounds,
        AFTER_LAST: "Added after the track's last clip."
    };
}());
