var device = (function () {
    function changed(key) {
        panel.send("dsp", ["p_" + key, panel.value(key)]);
    }

    // Values that were recalled before gen~ was ready are sent again.
    function loaded() {
        DEVICE.constants.params.forEach(changed);
    }

    function prepare() {
        var source = audioClips.read();
        return { source: source, records: source.records };
    }

    function finish(source, reply) {
        return audioClips.writeApart(source, reply, Boolean(source.bounds && source.bounds.looping));
    }

    return { changed: changed, loaded: loaded, prepare: prepare, finish: finish, withoutDaemon: "The effect is on." };
}());
