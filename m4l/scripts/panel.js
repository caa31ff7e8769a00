// The controls' values, and the displays.
var panel = (function () {
    var settings = DEVICE.settings;

    // One array: calling outlet through apply is reported to crash Live.
    function send(key, message) {
        outlet(2, [key].concat(message));
    }

    function value(key) {
        var setting = settings[key];
        if (setting.choices) {
            return setting.choices[Math.round(setting.raw)];
        }
        return setting.whole ? Math.round(setting.raw) : setting.raw / setting.scale;
    }

    function optionRecords() {
        return Object.keys(settings).filter(function (key) {
            return settings[key].sent;
        }).map(function (key) {
            return ["option", key, value(key)];
        });
    }

    return {
        send: send,
        value: value,
        optionRecords: optionRecords,
        update: function (key, raw) { settings[key].raw = raw; },
        // Zero on the Seed control means a new one for each press.
        seed: function () { return value("seed") || 1 + Math.floor(Math.random() * 9999); },
        status: function (text) { send("status", ["set", text]); },
        progress: function (percent) { send("progress", ["set", percent]); },
        light: function (on) { send("light", ["set", on ? 1 : 0]); }
    };
}());

// Thrown with a plain reason when a button cannot act.
function Refusal(sentence) {
    this.sentence = sentence;
}
