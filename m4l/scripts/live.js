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
        var parsed = JSON.parse([].concat(json).join(" "));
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

    return {
        at: at,
        exists: exists,
        find: find,
        list: list,
        children: children,
        song: function () { return find("live_set"); },
        child: function (id, name) { return children(id, name)[0] || 0; },
        path: function (id) { return at(id).unquotedpath; },
        number: function (id, name) { return Number(at(id).get(name)[0]); },
        text: function (id, name) { return [].concat(at(id).get(name)).join(" "); },
        set: function (id, name, value) { at(id).set(name, value); },
        can: function (id, call) { return at(id).info.indexOf(call) >= 0; }
    };
}());
