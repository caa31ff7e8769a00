// Paths, and the Show File button, since a path on the panel could be neither dragged nor copied.
var files = (function () {
    var offered = "";

    // On macOS a backslash is part of a name.
    function withSlashes(path) {
        return /^([A-Za-z]:|\\\\)/.test(path) ? path.replace(/\\/g, "/") : path;
    }

    function name(path) {
        return withSlashes(path).replace(/\/+$/, "").split("/").pop();
    }

    function folderAddress(path) {
        var folder = withSlashes(path).replace(/[^\/]+\/*$/, "");
        var start = /^\/\//.test(folder) ? "file:" : /^\//.test(folder) ? "file://" : "file:///";
        return start + encodeURI(folder).replace(/[#?]/g, encodeURIComponent);
    }

    function show() {
        if (!offered) {
            throw new Refusal("No file has been saved yet.");
        }
        max.launchbrowser(folderAddress(offered));
        task.say("Look for " + name(offered) + " in the folder that opens.");
    }

    return {
        withSlashes: withSlashes,
        name: name,
        show: show,
        // Chooses the file for Show File. Each job's first file is offered before `device.finish` runs.
        offer: function (path) { offered = path || offered; }
    };
}());
