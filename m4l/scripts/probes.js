// What Hemiola Check tries, in order. services/check/report.py says what each name stands for.
//
// A trial takes `made`, where it finds and leaves what the trials share, and calls done(passed, detail),
// at once or later. `needs` names what it cannot be tried without, and `since` a call that only newer
// versions of Live have on a track.
var probes = (function () {
    var WATCH_MS = 6000, SOUND_MS = 400, LONGEST_ANALYSIS_SECONDS = 0.5, BEATS = DEVICE.constants.beats;
    var stores = {};

    function note(pitch, start, duration) {
        return { pitch: pitch, start_time: start, duration: duration, velocity: 90.5, mute: 0, probability: 0.5, velocity_deviation: 0, release_velocity: 64 };
    }

    function on(track) {
        return { track: track, slot: -1, clip: 0 };
    }

    function midiClip(made) {
        return places.inSession(on(made.midiTrack), function (slot) { slot.call("create_clip", 4); });
    }

    // With the path as it is, where the devices would try again in quotes.
    function audioClip(made, path) {
        return places.inSession(on(made.audioTrack), function (slot) { slot.call("create_audio_clip", files.withSlashes(path)); });
    }

    function ids(clip) {
        return clipNotes.all(clip).map(function (each) { return each.note_id; });
    }

    function beatsLong(clip) {
        return live.number(clip, "end_time") - live.number(clip, "start_time");
    }

    function secondsSince(start) {
        return ((Date.now() - start) / 1000).toFixed(1) + " s";
    }

    function manyNotes() {
        var list = [];
        while (list.length < DEVICE.constants.noteCount) {
            list.push(note(list.length % 128, list.length / 8, 0.1));
        }
        return list;
    }

    // A gen~ that did not compile is silent or passes its input on, so it does not follow Level.
    function sounds(name, done) {
        function peakAt(decibels, next) {
            panel.send(name, ["p_level", decibels]);
            task.later(SOUND_MS, function () {
                panel.send(name + "_peak", ["bang"]); // forgets the peak so far
                task.later(SOUND_MS, function () {
                    panel.send(name + "_peak", ["bang"]);
                    task.later(SOUND_MS, function () { next(Number((stores[name + "_peak"] || [0])[0])); });
                });
            });
        }
        panel.send(name, ["p_mix", 1]);
        peakAt(0, function (loud) {
            peakAt(-48, function (soft) {
                done(loud > 0.01 && soft < loud / 4, "peaks " + loud.toFixed(3) + " and " + soft.toFixed(3));
            });
        });
    }

    var all = [
        { name: "quiet_buttons", run: function (made, done) { done(!pressesWhileLoading); } },
        { name: "tracks", run: function (made, done) {
            made.midiTrack = places.addTrack("Hemiola Check MIDI", "MIDI");
            made.audioTrack = places.addTrack("Hemiola Check audio", "audio");
            done(made.midiTrack && made.audioTrack && live.text(made.audioTrack, "name") === "Hemiola Check audio");
        } },
        { name: "redo", needs: "midiTrack", run: function (made, done) { done(live.number(live.song(), "can_redo") === 0); } },
        { name: "scenes", run: function (made, done) {
            var before = live.children(live.song(), "scenes");
            live.at(live.song()).call("create_scene", -1);
            var added = live.children(live.song(), "scenes").length - before.length;
            places.removeEmptyScenes(before);
            done(added === 1 && live.children(live.song(), "scenes").length === before.length);
        } },
        { name: "midi_clip", needs: "midiTrack", run: function (made, done) {
            var bounds = { looping: true, start: 6, end: 12, from: -1 };
            made.clip = midiClip(made);
            live.set(made.clip, "signature_numerator", 3);
            places.setBounds(made.clip, bounds);
            done(places.hasBounds(made.clip, bounds) && live.number(made.clip, "signature_numerator") === 3);
        } },
        { name: "add_notes", needs: "clip", run: function (made, done) {
            var wanted = [note(0, -1, 1), note(60, 1 / 3, 0.25), note(62, 2, 1), note(127, 3, 1)];
            live.at(made.clip).call("add_new_notes", { notes: wanted });
            made.notes = clipNotes.holds(made.clip, wanted);
            done(made.notes);
        } },
        { name: "move_notes", needs: "notes", run: function (made, done) {
            var before = ids(made.clip).sort(), moved = clipNotes.all(made.clip);
            moved.forEach(function (each) { each.start_time += 20; });
            done(!clipNotes.change(made.clip, moved) && String(ids(made.clip).sort()) === String(before));
        } },
        { name: "remove_notes", needs: "notes", run: function (made, done) {
            var before = ids(made.clip);
            live.at(made.clip).call("remove_notes_by_id", before[0]);
            made.removal = String(ids(made.clip)) === String(before.slice(1));
            done(made.removal);
        } },
        { name: "id_lists", needs: "removal", run: function (made, done) {
            live.at(made.clip).call("remove_notes_by_id", ids(made.clip));
            done(!ids(made.clip).length);
        } },
        { name: "overlaps", needs: "notes", run: function (made, done) {
            var clip = midiClip(made);
            live.at(clip).call("add_new_notes", { notes: [note(60, 0, 2), note(60, 1, 2)] });
            var lengths = clipNotes.all(clip).map(function (each) { return each.duration; }).join(" and ");
            done(lengths === "2 and 2", "lengths " + lengths);
        } },
        { name: "transfer", run: function (made, done) {
            var start = Date.now(), sent = notes.records(manyNotes(), 0, 0);
            link.request([["clip", 0, 120, 4, 4, "Check"]].concat(sent, [["run", "echo"]]), {
                done: function (list) {
                    var back = list.filter(function (record) { return record[0] === "notes"; });
                    function values(records) {
                        return records.map(function (record) { return record.slice(1); }).join();
                    }
                    done(values(back) === values(sent), secondsSince(start));
                },
                failed: function (sentence) { done(false, sentence); }
            });
        } },
        { name: "many_notes", needs: "notes", run: function (made, done) {
            var start = Date.now();
            done(!clipNotes.change(midiClip(made), manyNotes()), secondsSince(start));
        } },
        { name: "arranged_midi", needs: "midiTrack", since: "create_midi_clip", run: function (made, done) {
            made.arranged = places.inArrangement(on(made.midiTrack), function (track, time) { track.call("create_midi_clip", time, 4); });
            done(beatsLong(made.arranged) === 4);
        } },
        { name: "resize_loop", needs: "arranged", run: function (made, done) {
            places.setBounds(made.arranged, { looping: true, start: 0, end: 8, from: 0 });
            done(beatsLong(made.arranged) === 8);
        } },
        { name: "audio_clip", needs: "audioTrack", since: "create_audio_clip", run: function (made, done) {
            made.untouched = audioClips.create(on(made.audioTrack), made.files[0]);
            done(files.name(live.text(made.untouched, "file_path")) === files.name(made.files[0]));
        } },
        { name: "tempo_guess", needs: "untouched", run: function (made, done) {
            task.later(WATCH_MS, function () { done(warping.isInTime(made.untouched, made.tempo)); });
        } },
        { name: "warp_marker", needs: "untouched", run: function (made, done) {
            live.set(made.untouched, "warping", 1);
            task.later(SOUND_MS, done.guarding(function () {
                var before = warping.markers(made.untouched), first = before[0], next = before[1];
                warping.addMarker(made.untouched, (first.beat_time + next.beat_time) / 2, (first.sample_time + next.sample_time) / 2);
                done(warping.markers(made.untouched).length === before.length + 1);
            }));
        } },
        // Live has not seen this file yet, so it is the one to watch its analysis with.
        { name: "in_time", needs: "untouched", run: function (made, done) {
            var clip = audioClips.create(on(made.audioTrack), made.files[1]);
            warping.settle(clip, made.tempo, true, done.guarding(function (outcome) {
                made.outcome = outcome;
                made.loop = outcome.inTime && places.hasBounds(clip, { looping: true, start: 0, end: BEATS }) && clip;
                done(made.loop);
            }));
        } },
        { name: "analysis", needs: "outcome", run: function (made, done) {
            done(made.outcome.changedAfter <= LONGEST_ANALYSIS_SECONDS, "last change after " + made.outcome.changedAfter + " s");
        } },
        { name: "arranged_audio", needs: "loop", run: function (made, done) {
            var copy = places.moveToArrangement(on(made.audioTrack), made.loop);
            done(copy && Math.abs(beatsLong(copy) - BEATS) < 0.01 && warping.isInTime(copy, made.tempo));
        } },
        { name: "spaces", needs: "untouched", run: function (made, done) { done(audioClip(made, made.files[2])); } },
        { name: "delete_clips", needs: "clip", run: function (made, done) {
            var clips = [made.clip, made.arranged].filter(Boolean);
            clips.forEach(places.removeClip);
            done(!clips.some(live.exists));
        } },
        { name: "scale", run: function (made, done) {
            var song = live.song();
            if (!live.can(song, "scale_mode")) {
                done(null, "needs Live 12");
                return;
            }
            done(live.number(song, "root_note") >= 0 && [].concat(live.at(song).get("scale_intervals")).length > 1);
        } },
        { name: "store", run: function (made, done) {
            var grid = DEVICE.constants.modal.grid;
            panel.send("store", [1, grid]);
            task.later(SOUND_MS, function () {
                var isWhole = (stores.store || [])[1] === grid;
                panel.send("store", [0]);
                done(isWhole);
            });
        } },
        { name: "fold", run: function (made, done) { sounds("fold", done); } },
        { name: "modal", run: function (made, done) {
            panel.send("modal", ["p_x", 0.55]);
            sounds("modal", done);
        } }
    ];

    // Runs even when the check is cancelled.
    var tidy = { name: "tidy", run: function (made, done) {
        var tracks = [made.midiTrack, made.audioTrack];
        tracks.forEach(places.removeTrack);
        places.removeEmptyScenes(made.scenes);
        done(!tracks.some(live.exists) && live.children(live.song(), "scenes").length <= made.scenes.length);
    } };

    return { all: all, tidy: tidy, stored: function (key, values) { stores[key] = values; } };
}());
