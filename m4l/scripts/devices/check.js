var device = (function () {
    var STEP_MS = 20, LONGEST_DETAIL = 44; // so that every detail fits one packet
    var run = null; // while a check is going on

    function record(name, passed, detail) {
        if (passed !== null) {
            (passed ? run.passed : run.failed).push(name);
        }
        if (detail) {
            run.details.push((name + ":" + detail.replace(/,/g, "")).slice(0, LONGEST_DETAIL));
        }
    }

    // Whatever a trial throws is its result, so that the check always gets to tidying up.
    function attempt(trial, next) {
        function done(passed, detail) {
            record(trial.name, passed === null ? null : Boolean(passed), detail);
            task.later(STEP_MS, next);
        }
        done.guarding = function (action) {
            return function (value) {
                try {
                    action(value);
                } catch (error) {
                    done(false, error instanceof Refusal ? error.sentence : String(error));
                }
            };
        };
        done.guarding(function () {
            if (trial.needs && !run.made[trial.needs]) {
                done(null);
            } else if (trial.since && !live.can(run.made[trial.needs], trial.since)) {
                done(null, "needs a newer Live");
            } else {
                trial.run(run.made, done);
            }
        })();
    }

    // The daemon deletes the audio too. Live may still hold it, and then the next check does.
    function close(sentence) {
        function end() {
            run = null;
            panel.progress(0);
            task.say(sentence);
        }
        link.request([["run", "check", "remove", 1]], { done: end, failed: end });
    }

    function report() {
        var version = live.at(live.find("live_app")).call("get_version_string");
        link.request([
            ["option", "live", String(version || "unknown")],
            ["option", "max", String(max.version)],
            ["option", "system", String(max.os)],
            ["option", "passed"].concat(run.passed),
            ["option", "failed"].concat(run.failed),
            ["option", "details"].concat(run.details),
            ["run", "check_report"]
        ], {
            done: function (list) {
                var reply = notes.readReply(list);
                files.offer(reply.files[0]);
                close(reply.summary + " For the report, press Show File.");
            },
            failed: function (sentence) { close("The report was not saved. " + sentence); }
        });
    }

    function step(index) {
        var trial = probes.all[index];
        if (run.isCancelled) {
            attempt(probes.tidy, function () { close(run.passed.indexOf("tidy") >= 0 ? "Cancelled." : "Cancelled. Delete the two Hemiola Check tracks."); });
        } else if (!trial) {
            attempt(probes.tidy, report);
        } else {
            panel.progress(Math.round(100 * index / probes.all.length));
            task.say("Working: " + trial.name.replace("_", " "));
            attempt(trial, function () { step(index + 1); });
        }
    }

    function prepare() {
        if (run) {
            throw new Refusal("Still checking. Wait, or press Cancel.");
        }
        var tempo = live.number(live.song(), "tempo");
        return { source: { tempo: tempo }, records: [["tempo", tempo]] };
    }

    function finish(source, reply) {
        var made = { files: reply.files, tempo: source.tempo, scenes: live.children(live.song(), "scenes") };
        run = { made: made, passed: [], failed: [], details: [], isCancelled: false };
        task.later(0, function () { step(0); });
        return "";
    }

    function cancel() {
        if (run) {
            run.isCancelled = true;
        }
        return run !== null;
    }

    return {
        loaded: modalGrid.open,
        stored: probes.stored,
        prepare: prepare,
        finish: finish,
        cancel: cancel,
        ready: "Ready. Press Check."
    };
}());
