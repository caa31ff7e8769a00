// Reading the selected audio clip, and placing renders as clips that play in time.
var audioClips = (function () {
    var PAIRS_PER_RECORD = 100;
    var SETTLING = "It goes to the Arrangement once Live has analysed it.";

    function read() {
        var source = places.describe(places.selected(), "audio"), bounds = source.bounds;
        source.records = [
            ["audio", live.text(source.clip, "file_path")],
            ["region", bounds.start, bounds.end],
            ["tempo", source.tempo]
        ];
        if (live.number(source.clip, "warping")) {
            warping.markers(source.clip).forEach(function (marker, index) {
                if (index % PAIRS_PER_RECORD === 0) {
                    source.records.push(["warp"]);
                }
                source.records[source.records.length - 1].push(marker.beat_time, marker.sample_time);
            });
        }
        return source;
    }

    function checkVersion() {
        var track = live.child(live.song(), "tracks");
        if (track && !live.can(track, "create_audio_clip")) {
            throw new Refusal("This version of Live cannot add audio clips by itself (12.0.5 can).");
        }
    }

    // Always in Session View. A path with spaces is reported to need quotes.
    function create(source, path) {
        var plain = files.withSlashes(path);
        return places.inSession(source, function (slot, slotId) {
            slot.call("create_audio_clip", plain);
            if (!live.number(slotId, "has_clip")) {
                live.at(slotId).call("create_audio_clip", "\"" + plain + "\"");
            }
        });
    }

    function audioOf(reply) {
        return reply.files.filter(function (path) { return /\.wav$/i.test(path); });
    }

    // A looped Arrangement clip cannot change its length, so each is settled in a slot and then copied.
    function arrange(source, clips, scenesBefore) {
        var remark = source.earliest === undefined ? places.AFTER_LAST : "";
        clips.forEach(function (clip) {
            if (!live.exists(clip)) {
                remark = "A render was deleted before it reached the Arrangement.";
            } else if (!places.moveToArrangement(source, clip)) {
                remark = "Live did not copy it to the Arrangement, so look in Session View.";
            }
        });
        places.removeEmptyScenes(scenesBefore);
        task.revise(SETTLING, remark);
    }

    function settle(source, clips, tempo, looping, scenesBefore) {
        var left = clips.length, allInTime = true;
        clips.forEach(function (clip) {
            warping.settle(clip, tempo, looping, function (outcome) {
                allInTime = allInTime && (outcome.inTime || !live.exists(clip));
                left -= 1;
                if (!left && source.arranged) {
                    arrange(source, clips, scenesBefore);
                }
                if (!left && !allInTime) {
                    task.revise("", "The clip is in the Set, but check its warping: it was rendered at " + tempo.toFixed(2) + " bpm.");
                }
            });
        });
    }

    // A render is never lost: failing all else, Show File leads to it.
    function orShowFile(path, action) {
        try {
            return action();
        } catch (error) {
            files.offer(path);
            throw error instanceof Refusal ? new Refusal(error.sentence + " Press Show File, and drag it in.") : error;
        }
    }

    // Returns what the user should know of where the renders went.
    function write(source, reply, looping) {
        var paths = audioOf(reply), clips = [], scenesBefore = live.children(live.song(), "scenes");
        try {
            paths.forEach(function (path, index) {
                orShowFile(path, function () {
                    checkVersion();
                    places.checkTrack(source, "audio");
                    clips.push(create(source, path));
                    live.set(clips[index], "name", source.name + " " + DEVICE.name + (paths.length > 1 ? " " + (index + 1) : ""));
                });
            });
        } finally {
            settle(source, clips, reply.facts.tempo ? reply.facts.tempo[0] : source.tempo, looping, scenesBefore);
        }
        return source.arranged && clips.length ? SETTLING : "";
    }

    // On the device's own track, a real-time effect would process its render a second time.
    function writeApart(source, reply, looping) {
        var name = DEVICE.name + " renders", paths = audioOf(reply);
        if (!paths.length) {
            return "";
        }
        orShowFile(paths[0], checkVersion);
        var remark = places.onTrack(source, name, "audio", function (moved) { return write(moved, reply, looping); });
        return ("It is on the track " + name + ". " + remark).trim();
    }

    return { read: read, create: create, write: write, writeApart: writeApart };
}());
