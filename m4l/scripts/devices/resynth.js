var device = (function () {
    var folder = "";

    // An empty store gives a number or nothing.
    function stored(key, values) {
        folder = typeof values[0] === "string" && /[\/\\]/.test(values.join(" ")) ? values.join(" ") : "";
        var name = folder.replace(/[\/\\]+$/, "").split(/[\/\\]/).pop();
        panel.send("corpus_name", ["set", folder ? "Samples: " + name : "Drop a sample folder below"]);
    }

    function prepare(forStudio) {
        if (!folder && !forStudio) {
            throw new Refusal("Drop a folder of samples on the device first, or press Browse.");
        }
        var source = audioClips.read();
        source.seed = panel.seed();
        var records = source.records.concat([["option", "seed", source.seed]], folder ? [["path", "corpus", folder]] : []);
        if (panel.value("tonic") !== "off") {
            records.push(["option", "tonic", panel.value("tonic")], ["option", "mode", panel.value("mode")]);
        }
        return { source: source, records: records };
    }

    function finish(source, reply) {
        var remark = audioClips.write(source, reply, true);
        return source.fromStudio ? remark : "Seed " + source.seed + ". " + remark;
    }

    return { stored: stored, prepare: prepare, finish: finish };
}());
