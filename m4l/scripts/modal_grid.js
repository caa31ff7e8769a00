// Modal's table, which m4l/gen/modal.py lays out and plays from: a held object, and a grid over the pad.
// Modes are every frequency, then every damping, then every gain.
var modalGrid = (function () {
    var C = DEVICE.constants.modal, BASE = C.digits.length, WIDTH = C.modes.length, SIDE = C.side;
    var logs = decoded(C.grid), held = { point: [0, 0], modes: C.modes }, table = null;

    function decoded(text) {
        var values = [];
        for (var at = 0; at < text.length; at += 3) {
            var code = 0;
            for (var place = 0; place < 3; place += 1) {
                code = code * BASE + C.digits.indexOf(text.charAt(at + place));
            }
            values.push(code / C.stepsPerNeper + C.lowestLog);
        }
        return values;
    }

    function encoded(values) {
        return values.map(function (value) {
            var steps = Math.round((Math.log(Math.max(value, 1e-9)) - C.lowestLog) * C.stepsPerNeper);
            var code = Math.min(Math.max(steps, 0), BASE * BASE * BASE - 1);
            return [BASE * BASE, BASE, 1].map(function (unit) { return C.digits.charAt(Math.floor(code / unit) % BASE); }).join("");
        }).join("");
    }

    // The held object goes last, since gen~ starts when it sees one.
    function write() {
        if (table) {
            for (var at = 0; at < logs.length; at += WIDTH) {
                table.poke(1, 2 + WIDTH + at, logs.slice(at, at + WIDTH));
            }
            table.poke(1, 0, held.point.concat(held.modes));
        }
    }

    // What gen~ rings with the pad here.
    function modesAt(point) {
        if (point.every(function (share, axis) { return Math.abs(share - held.point[axis]) <= C.samePoint; })) {
            return held.modes;
        }
        var cell = point.map(function (share) { return Math.min(Math.floor(share * (SIDE - 1)), SIDE - 2); });
        function between(low, high, axis) {
            return low + (high - low) * (point[axis] * (SIDE - 1) - cell[axis]);
        }
        return held.modes.map(function (unused, index) {
            var rows = [cell[1], cell[1] + 1].map(function (row) {
                var at = (row * SIDE + cell[0]) * WIDTH + index;
                return between(logs[at], logs[at + WIDTH], 0);
            });
            return Math.exp(between(rows[0], rows[1], 1));
        });
    }

    return {
        encoded: encoded,
        modesAt: modesAt,
        isGrid: function (text) { return typeof text === "string" && text.length === C.grid.length; },
        // The buffer~ may not exist before the device has loaded.
        open: function () {
            table = table || new Buffer(jsarguments[1]);
            write();
        },
        setGrid: function (text) {
            logs = decoded(text || C.grid);
            write();
        },
        hold: function (point, modes) {
            held = { point: point || [0, 0], modes: modes || C.modes };
            write();
        }
    };
}());
