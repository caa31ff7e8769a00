// What the buttons do: one job at a time, from the selected clip to the status line.
//
// Each device's own script defines `device`, with
//   prepare(forStudio)    -> { source, records }: reads the clip, or throws a Refusal
//   finish(source, reply) -> a remark on where the result went; source.fromStudio forbids replacing
// and, where it needs them, loaded(), connected(), changed(key), stored(key, values) and pressed(key),
// cancel(), which says whether it had work of its own to stop, and the sentences ready and withoutDaemon.
var task = (function () {
    var job = 0, lastSource = null, showingAbsence = true, shown = "";
    var pending = []; // a Task that nothing refers to may be collected before it runs

    function say(text) {
        showingAbsence = false;
        shown = text;
        panel.status(text);
    }

    // For what is known only later: swaps a remark in the status line, or adds the new one to it.
    function revise(remark, update) {
        var parts = remark ? shown.split(remark) : [shown];
        say((parts.length > 1 ? parts.join(update) : shown + " " + update).replace(/ +/g, " ").trim());
    }

    function guarded(action) {
        try {
            action();
        } catch (error) {
            say(error instanceof Refusal ? error.sentence : "The device hit a fault; see the Max window.");
            if (!(error instanceof Refusal)) {
                throw error;
            }
        }
    }

    function later(milliseconds, action) {
        var timer = new Task(function () {
            pending.splice(pending.indexOf(timer), 1);
            guarded(action);
        });
        pending.push(timer);
        timer.schedule(milliseconds);
    }

    function end() {
        job = 0;
        panel.progress(0);
    }

    function start(records, done) {
        say("Working...");
        job = link.request(records, {
            progress: function (percent, stage) {
                panel.progress(percent);
                say("Working: " + stage);
            },
            failed: function (sentence) {
                end();
                say(sentence);
                showingAbsence = !link.connected();
            },
            done: function (list) {
                end();
                guarded(function () { done(notes.readReply(list)); });
            }
        });
    }

    function checkIdle() {
        if (job) {
            throw new Refusal("Still working on the last job. Wait, or press Cancel.");
        }
    }

    function finish(source, reply) {
        files.offer(reply.files[0]);
        say((reply.summary + " " + device.finish(source, reply)).trim());
    }

    function run() {
        checkIdle();
        var request = device.prepare();
        lastSource = request.source;
        start(panel.optionRecords().concat(request.records, [["run", DEVICE.service]]), function (reply) {
            finish(request.source, reply);
        });
    }

    // The page is of use without a clip, so a refusal only means that none goes along.
    function openStudio() {
        checkIdle();
        var request = { source: null, records: [] }, remark = "The clip is in the studio.";
        try {
            request = device.prepare(true);
        } catch (error) {
            if (!(error instanceof Refusal)) {
                throw error;
            }
            remark = "The studio is open, without a clip. " + error.sentence;
        }
        lastSource = request.source;
        start(panel.optionRecords().concat(request.records, [["share", DEVICE.service]]), function () {
            if (!link.webPort()) {
                throw new Refusal("The daemon is serving no studio page; its window says why.");
            }
            max.launchbrowser("http://127.0.0.1:" + link.webPort() + "/#" + DEVICE.service);
            say(remark);
        });
    }

    function cancel() {
        if (!job && device.cancel && device.cancel()) {
            return;
        }
        if (!job) {
            throw new Refusal("No job is running.");
        }
        link.cancel(job);
        end();
        say("Cancelled, and nothing was changed.");
    }

    function press(key) {
        var shared = { run: run, studio: openStudio, cancel: cancel, show_file: files.show };
        if (shared[key]) {
            shared[key]();
        } else if (/^browse_/.test(key)) {
            panel.send(key, ["bang"]);
        } else {
            device.pressed(key);
        }
    }

    var events = {
        found: function () {
            panel.light(true);
            if (showingAbsence && !job) {
                say(device.ready || "Ready. Select a clip and press " + DEVICE.action + ".");
            }
            if (device.connected) {
                device.connected();
            }
        },
        lost: function (sentence) {
            panel.light(false);
            say(device.withoutDaemon ? device.withoutDaemon + " " + sentence : sentence);
            showingAbsence = true;
        },
        resultWaiting: function () {
            if (!job) {
                start([["collect"]], function (reply) {
                    var source = Object.create(lastSource || places.ownTrack());
                    source.fromStudio = true;
                    finish(source, reply);
                });
            }
        }
    };

    return {
        events: events,
        say: say,
        revise: revise,
        later: later,
        close: function () { pending.forEach(function (timer) { timer.cancel(); }); },
        checkIdle: checkIdle,
        // A job for one of the device's own buttons.
        start: function (records, done) {
            checkIdle();
            start(records, done);
        },
        press: function (key) {
            guarded(function () { press(key); });
        }
    };
}());
