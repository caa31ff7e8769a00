// Live's objects, by id. One LiveAPI is moved about, since each discarded one is reported to leak.
var live = (function () {
    var cursor = null;

    function api() {
        cursor = cursor || new LiveAPI("live_set");
        return cursor;
    }

    // Ids come as 5, "5" or "id 5".
    function currentId() {
        return Number(String(api().id).replace("id ", "")) || 0;
    }

    function exists(id) {
        if (!id) {
            return false;
        }
        api().id = id;
        return currentId() === id && api().unquotedpath !== "";
    }

    function at(id) {
        if (!exists(id)) {
            throw new Refusal("The clip or its track was deleted meanwhile.");
        }
        return api();
    }

    // A JSON string, alone or in an array, with or without an enclosing key.
    function list(json, key) {
        var text = [].concat(json).join(" ");
        if (!/^\s*[\[{]/.test(text)) {
            throw new Refusal("Live did not give the clip's " + key.replace("_", " ") + ".");
        }
        var parsed = JSON.parse(text);
        return parsed[key] || parsed;
    }

    function children(id, name) {
        return [].concat(at(id).get(name)).filter(function (word) {
            return word !== "id" && Number(word) > 0;
        }).map(Number);
    }

    function find(path) {
        api().goto(path);
        return currentId();
    }

    function song() {
        return find("live_set");
    }

    function number(id, name) {
        return Number([].concat(at(id).get(name))[0]);
    }

    function text(id, name) {
        return [].concat(at(id).get(name)).join(" ");
    }

    // Whether this version of Live has the call or property.
    function can(id, name) {
        return at(id).info.indexOf(name) >= 0;
    }

    // The scale in Live 12's control bar, which follows the selected clip's, or null while Scale Mode is off.
    // `root` counts from C, and `intervals` are semitones above it.
    function scale() {
        var set = song();
        if (!can(set, "scale_mode") || !number(set, "scale_mode")) {
            return null;
        }
        return { root: number(set, "root_note"), name: text(set, "scale_name"), intervals: [].concat(at(set).get("scale_intervals")).map(Number) };
    }

    return {
        at: at,
        exists: exists,
        find: find,
        list: list,
        children: children,
        song: song,
        scale: scale,
        child: function (id, name) { return children(id, name)[0] || 0; },
        path: function (id) { return at(id).unquotedpath; },
        number: number,
        text: text,
        set: function (id, name, value) { at(id).set(name, value); },
        can: can
    };
}());
