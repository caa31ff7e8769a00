var device = (function () {
    var folder = "";

    // An empty store gives a number or nothing.
    function stored(key, values) {
        folder = typeof values[0] === "string" && /[\/\\]/.test(values.join(" ")) ? values.join(" ") : "";
        var name = folder.replace(/[\/\\]+$/, "").split(/[\/\\]/).pop();
        panel.send("corpus_name", ["set", folder ? "Samples: " + name : "Drop a folder from the Finder or Explorer"]);
    }

    // The Set's scale goes as pitch classes, since Live has many more scales than the menu.
    function keyRecords(source) {
        var scale = panel.value("follow") ? live.scale() : null;
        source.remark = panel.value("follow") && !scale ? "The Set's Scale Mode is off, so Key was used. " : "";
        if (scale) {
            return [["option", "pcset"].concat(scale.intervals.map(function (step) { return (scale.root + step) % 12; }))];
        }
        return panel.value("tonic") === "off" ? [] : [["option", "tonic", panel.value("tonic")], ["option", "mode", panel.value("mode")]];
    }

    function prepare(forStudio) {
        if (!folder && !forStudio) {
            throw new Refusal("Drop a folder of samples on the device first, or press Browse.");
        }
        var source = audioClips.read();
        source.seed = panel.seed();
        var records = source.records.concat([["option", "seed", source.seed]], folder ? [["path", "corpus", folder]] : []);
        return { source: source, records: records.concat(keyRecords(source)) };
    }

    function finish(source, reply) {
        var remark = audioClips.write(source, reply, true);
        return source.fromStudio ? remark : "Seed " + source.seed + ". " + source.remark + remark;
    }

    // The only button of its own is To MIDI.
    function pressed() {
        task.checkIdle();
        var source = audioClips.read();
        task.start(source.records.concat([["option", "voice", panel.value("voice")], ["run", "slice"]]), function (reply) {
            files.offer(reply.files[0]);
            reply.clips[0].name = source.name + " drums";
            task.say(reply.summary + " " + midiClips.writeApart(source, reply.clips, source.bounds.looping));
        });
    }

    return { stored: stored, prepare: prepare, finish: finish, pressed: pressed };
}());
