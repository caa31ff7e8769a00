// The Trigger button. To be mappable it must be a stored parameter, so loading, presets and undo bang it too.
var trigger = (function () {
    var AFTER_LOAD_MS = 1000, WAIT_MS = 150;
    var loads = 0, recentLoads = 0;

    function loaded() {
        loads += 1;
        recentLoads += 1;
        task.later(AFTER_LOAD_MS, function () { recentLoads -= 1; });
    }

    // A preset's values come just before live.thisdevice bangs. An undo leaves something to redo,
    // whereas a real press is an edit, which leaves nothing.
    function banged() {
        var before = loads;
        if (!recentLoads) {
            task.later(WAIT_MS, function () {
                if (loads === before && !live.number(live.song(), "can_redo")) {
                    task.press("run");
                }
            });
        }
    }

    return { loaded: loaded, banged: banged };
}());
