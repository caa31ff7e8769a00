var device = (function () {
    var file = "";

    // An empty store gives a number or nothing.
    function stored(key, values) {
        var path = values.join(" "), parts = path.split(/[\/\\]/);
        file = parts.length > 1 ? path : "";
        panel.send("file_name", ["set", file ? "Own file: " + parts.pop() : DEVICE.constants.noFile]);
    }

    function prepare() {
        var shipped = panel.value("preset");
        if (!shipped && !file) {
            throw new Refusal("Drop a preset file on the device first, or press Browse.");
        }
        var source = audioClips.read(), preset = shipped ? ["option", "preset", shipped] : ["path", "preset", file];
        source.seed = panel.seed();
        // A tail would put each turn of a loop out of time.
        source.loops = source.bounds.looping && !panel.value("tail");
        return { source: source, records: source.records.concat([preset, ["option", "seed", source.seed]]) };
    }

    function finish(source, reply) {
        var remarks = source.fromStudio ? [] : ["Seed " + source.seed + "."];
        remarks.push(audioClips.write(source, reply, Boolean(source.loops && !source.fromStudio)));
        reply.files.forEach(function (path) {
            if (/\.mid$/.test(path)) {
                files.offer(path);
                remarks.push("Show File leads to the controllers.");
            }
        });
        return remarks.filter(Boolean).join(" ");
    }

    return { stored: stored, prepare: prepare, finish: finish };
}());
