// What Max gives a [js] script, and no more.
(function (global) {
    // The engine is newer than Max's, so later library functions are taken away.
    [
        [Array.prototype, "at fill find findIndex findLast flat flatMap includes keys values entries"],
        [Array, "from of"],
        [Object, "assign entries values fromEntries"],
        [String.prototype, "at endsWith includes padEnd padStart repeat replaceAll startsWith"],
        [Math, "cbrt hypot log10 log2 log1p expm1 sign tanh trunc"],
        [Number, "isFinite isInteger isNaN"],
        [global, "Map Set WeakMap Promise Symbol console process require"]
    ].forEach(function (pair) {
        pair[1].split(" ").forEach(function (name) { delete pair[0][name]; });
    });

    function list(given) {
        return Array.prototype.slice.call(given);
    }

    function host() {
        var answer = call_python("host", list(arguments));
        if (answer.fault) {
            throw new Error(answer.fault);
        }
        return answer.value;
    }

    global.arrayfromargs = list;
    global.outlet = function (number, message) {
        host("outlet", number, message, arguments.length);
    };
    global.outlet.apply = undefined; // reported to crash Live
    global.max = { version: "907", os: "macintosh", launchbrowser: function (url) { host("browse", url); } };
    global.Buffer = function (name) {
        this.poke = function (channel, frame, samples) { host("poke", name, channel, frame, samples); };
    };
    global.Dict = function () {
        var entries = this.maxDict = {};
        this.set = function (key, value) { entries[key] = value; };
    };

    var tasks = [];
    global.Task = function (action) {
        var self = this, due = null, repeating = false;
        self.interval = 500;
        self.schedule = function (delay) { due = global.now + delay; tasks.push(poll); };
        self.repeat = function () { repeating = true; self.schedule(0); };
        self.cancel = function () { due = null; };
        function poll() {
            if (due !== null && due <= global.now) {
                due = repeating ? global.now + self.interval : null;
                action();
            }
            return due !== null;
        }
        poll.isPending = function () { return due !== null && !repeating; };
        Object.seal(self);
    };
    global.hasPendingTask = function () {
        return tasks.some(function (poll) { return poll.isPending(); });
    };
    global.now = 0;
    global.advance = function (milliseconds) {
        global.now += milliseconds;
        var current = tasks;
        tasks = [];
        tasks = current.filter(function (poll) { return poll(); }).concat(tasks);
    };

    global.LiveAPI = function (path) {
        var id = host("find", path);
        var api = {
            goto: function (to) { id = host("find", to); },
            get: function (name) { return host("use", id, "get", [name]); },
            set: function () { host("use", id, "set", list(arguments)); },
            call: function () { return host("use", id, "call", list(arguments)); },
            get id() { return host("path", id) ? String(id) : "0"; },
            set id(value) { id = value; },
            get unquotedpath() { return host("path", id); },
            get info() { return host("info", id); }
        };
        return new Proxy(api, {
            get: function (target, name) {
                return name in target ? target[name] : host("fault", "LiveAPI has no " + String(name));
            }
        });
    };
}(this));
