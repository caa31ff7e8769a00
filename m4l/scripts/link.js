// The connection to the daemon: greeting, reply port, and jobs from request to reply.
var link = (function () {
    // Time is counted in ticks, so a pause in Live never looks like a silent daemon.
    var TICK_MS = 100, HELLO_TICKS = 5, NEW_PORT_TICKS = 10, LOST_TICKS = 50, SLOW_PORT_TICKS = 100;
    var FIRST_PORT = 20000, PORTS = 20000;
    var ABSENT = "The daemon is not running. Open Hemiola from Applications or the Start menu.";

    var id = 0, port = 0, lastJob = 0, ticks = 0, silentTicks = 0;
    var daemon = null, absence = ABSENT, jobs = {}, clock = null, listener = null;

    function send(verb, values) {
        outlet(0, ["/hemiola/" + verb, id].concat(values));
    }

    function sendParts(job, parts) {
        parts.forEach(function (part) { send("part", [job.id].concat(part)); });
    }

    function eachJob(action) {
        Object.keys(jobs).forEach(function (key) {
            if (jobs[key]) {
                action(jobs[key]);
            }
        });
    }

    function movePort() {
        port = FIRST_PORT + (Math.floor(Math.random() * PORTS) + id) % PORTS;
        outlet(1, ["port", port]);
    }

    function fail(job, sentence) {
        delete jobs[job.id];
        job.handlers.failed(sentence);
    }

    function tick() {
        ticks += 1;
        silentTicks += 1;
        if (silentTicks === LOST_TICKS) {
            daemon = null;
            listener.lost(absence);
            eachJob(function (job) {
                fail(job, job.sender ? "The daemon stopped during the job, and nothing was changed." : absence);
            });
        }
        // A port that is taken gives no sign but silence.
        if (silentTicks % (silentTicks < LOST_TICKS ? NEW_PORT_TICKS : SLOW_PORT_TICKS) === 0) {
            movePort();
        }
        if (ticks % HELLO_TICKS === 0) {
            send("hello", [port]);
        }
        eachJob(function (job) {
            if (job.sender && !job.receiver && !job.acknowledged) {
                sendParts(job, job.sender.overdue());
            }
            job.acknowledged = false;
        });
    }

    function welcome(protocol, run, webPort, waiting) {
        if (protocol < DEVICE.protocol) {
            absence = "The daemon is older than this device. Update Hemiola and start it again.";
            return;
        }
        var isNew = !daemon || daemon.run !== run;
        daemon = { run: run, webPort: webPort };
        absence = ABSENT;
        silentTicks = 0;
        eachJob(function (job) {
            // A restarted daemon knows nothing of the job, so it is sent afresh.
            if (job.run !== run) {
                job.run = run;
                job.receiver = null;
                job.sender = transfer.sender(job.records);
                sendParts(job, job.sender.fresh());
            }
        });
        if (isNew) {
            listener.found();
        }
        if (waiting) {
            listener.resultWaiting();
        }
    }

    function part(job, index, total, record) {
        job.receiver = job.receiver || transfer.receiver(total);
        var acknowledgement = job.receiver.add(index, record), records = job.receiver.records();
        if (acknowledgement) {
            send("ack", [job.id].concat(acknowledgement));
        }
        if (records && records[0][0] === "error") {
            fail(job, records[0][1]);
        } else if (records) {
            delete jobs[job.id];
            job.handlers.done(records);
        }
    }

    function received(message) {
        var verb = String(message[0]).replace("/hemiola/", ""), job = jobs[Number(message[2])];
        if (!id || message[1] !== id) {
            return;
        }
        if (verb === "welcome") {
            welcome(message[2], message[3], message[4], message[5]);
        } else if (verb === "error" && message[2] === 0) {
            absence = message[3];
        } else if (!job || !job.sender) {
            if (verb === "part") {
                send("ack", [message[2], message[4]]); // a reply that is finished with or cancelled
            }
        } else if (verb === "ack") {
            job.acknowledged = true;
            job.sender.acknowledge(message.slice(3));
            sendParts(job, job.sender.fresh());
        } else if (verb === "part") {
            part(job, message[3], message[4], message.slice(5));
        } else if (verb === "progress" && job.handlers.progress) {
            job.handlers.progress(message[3], message[4]);
        }
    }

    return {
        received: received,
        connected: function () { return daemon !== null; },
        webPort: function () { return daemon ? daemon.webPort : 0; },
        // Safe to repeat. `salt` keeps apart instances whose random numbers start alike.
        open: function (salt, events) {
            if (clock) {
                return;
            }
            id = 1 + (Math.floor(Math.random() * 16777215) + salt) % 16777215;
            listener = events;
            movePort();
            send("hello", [port]);
            clock = new Task(tick);
            clock.interval = TICK_MS;
            clock.repeat();
        },
        close: function () {
            if (clock) {
                clock.cancel();
            }
        },
        // Handlers: done(records), failed(sentence) and, optionally, progress(percent, stage).
        // The parts leave once the greeting has been answered.
        request: function (records, handlers) {
            lastJob += 1;
            jobs[lastJob] = { id: lastJob, records: records, handlers: handlers };
            if (silentTicks >= LOST_TICKS) {
                silentTicks = LOST_TICKS - 2 * NEW_PORT_TICKS - 1;
            }
            send("hello", [port]);
            return lastJob;
        },
        cancel: function (job) {
            delete jobs[job];
            send("cancel", [job]);
        }
    };
}());
