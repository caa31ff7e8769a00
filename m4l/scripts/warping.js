// Makes a new audio clip play at the tempo that it was rendered at.
//
// Live guesses a new file's tempo, seconds later, and gives no sign of having done so. So the clip is
// set at once, set again whenever its markers or loop change, and is settled once they have stood still.
var warping = (function () {
    var STEP_MS = 100, QUIET_SECONDS = 5, ANALYSIS_SHARE = 0.05, PATIENCE = 4, ATTEMPTS = 5;
    var TOLERANCE_BEATS = 0.002, TICKS = 960;

    function markers(clip) {
        return live.list(live.at(clip).get("warp_markers"), "warp_markers");
    }

    function secondsOf(clip) {
        return live.number(clip, "sample_length") / live.number(clip, "sample_rate");
    }

    // The last marker is hidden, and only sets the tempo from the one before it to the file's end.
    function beatAtEnd(clip) {
        var all = markers(clip), last = all[all.length - 2], hidden = all[all.length - 1];
        var slope = (hidden.beat_time - last.beat_time) / (hidden.sample_time - last.sample_time);
        return last.beat_time + slope * (secondsOf(clip) - last.sample_time);
    }

    function isWarped(clip) {
        try {
            return Boolean(live.number(clip, "warping")) && markers(clip).length > 1;
        } catch (error) {
            if (error instanceof Refusal) { // Live gave no markers
                return false;
            }
            throw error;
        }
    }

    function lateness(marker, tempo) {
        return marker.sample_time * tempo / 60 - marker.beat_time;
    }

    function isInTime(clip, tempo) {
        return isWarped(clip) && markers(clip).slice(0, -1).concat([
            { sample_time: secondsOf(clip), beat_time: beatAtEnd(clip) }
        ]).every(function (marker) { return Math.abs(lateness(marker, tempo)) < TOLERANCE_BEATS; });
    }

    // From js, Live is reported to refuse a plain object here.
    function addMarker(clip, beat, second) {
        var marker = new Dict();
        marker.set("beat_time", beat);
        marker.set("sample_time", second);
        live.at(clip).call("add_warp_marker", marker);
    }

    function pin(clip, tempo) {
        var shown = markers(clip).slice(0, -1), last = secondsOf(clip) - 0.0001;
        shown.slice(1).reverse().forEach(function (marker) {
            live.at(clip).call("remove_warp_marker", marker.beat_time);
        });
        if (lateness(shown[0], tempo) !== 0) {
            live.at(clip).call("move_warp_marker", shown[0].beat_time, lateness(shown[0], tempo));
        }
        addMarker(clip, last * tempo / 60, last);
    }

    function fit(clip, tempo, looping) {
        if (!isInTime(clip, tempo)) {
            pin(clip, tempo);
        }
        var beats = isInTime(clip, tempo) ? secondsOf(clip) * tempo / 60 : beatAtEnd(clip);
        places.setBounds(clip, { looping: looping, start: 0, end: Math.round(beats * TICKS) / TICKS, from: 0 });
    }

    // Calls done(outcome), where outcome.inTime says whether it worked, and outcome.changedAfter gives the
    // second at which Live last changed the markers itself. A clip that is deleted meanwhile is not in time.
    function settle(clip, tempo, looping, done) {
        var quiet = 1000 * (QUIET_SECONDS + ANALYSIS_SHARE * (secondsOf(clip) || 0));
        var now = 0, changedAt = 0, retryAt = Infinity, attempts = 0, seen = null;

        function state() {
            return JSON.stringify([markers(clip), places.boundsOf(clip)]);
        }

        function step() {
            now += STEP_MS;
            if (live.exists(clip) && isWarped(clip) && (state() !== seen || now >= retryAt)) {
                changedAt = state() === seen ? changedAt : now;
                fit(clip, tempo, looping);
                seen = state();
                attempts += 1;
                // Until its analysis ends, Live may also ignore markers.
                retryAt = isInTime(clip, tempo) || attempts >= ATTEMPTS ? Infinity : now + attempts * quiet / ATTEMPTS;
            }
            var isQuiet = seen !== null && retryAt === Infinity && now - changedAt >= quiet;
            if (live.exists(clip) && !isQuiet && now < PATIENCE * quiet) {
                task.later(STEP_MS, step);
                return;
            }
            if (live.exists(clip) && seen === null) {
                live.set(clip, "looping", looping ? 1 : 0);
            }
            done({ inTime: live.exists(clip) && isInTime(clip, tempo), changedAfter: changedAt / 1000 });
        }

        // Live applies this late, and setting it together with looping could crash Live before 12.1.5.
        live.set(clip, "warping", 1);
        task.later(STEP_MS, step);
    }

    return { markers: markers, addMarker: addMarker, isInTime: isInTime, settle: settle };
}());
