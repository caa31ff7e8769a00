var device = (function () {
    function prepare() {
        var source = audioClips.read();
        return { source: source, records: source.records };
    }

    function finish(source, reply) {
        return audioClips.writeApart(source, reply, Boolean(source.bounds && source.bounds.looping));
    }

    return { prepare: prepare, finish: finish, withoutDaemon: "The effect is on." };
}());
