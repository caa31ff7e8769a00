// The messages that the patch sends to this script.
inlets = 1;
outlets = 3; // udpsend, udpreceive, and the route to the displays

var isLoaded = false, pressesWhileLoading = 0;

// From live.thisdevice, again on each preset load. Live cannot be reached before it.
function loaded() {
    isLoaded = true;
    trigger.loaded();
    link.open(live.find("this_device"), task.events);
    if (DEVICE.hasGen) { // values that were recalled before gen~ was ready are sent again
        panel.send("dsp_controls", ["outputvalue"]);
    }
    if (device.loaded) {
        device.loaded();
    }
}

function setting(key, raw) {
    panel.update(key, raw);
    if (device.changed) {
        device.changed(key);
    }
}

function stored(key) {
    device.stored(key, arrayfromargs(arguments).slice(1));
}

// Buttons may bang as the device loads, which is no press.
function press(key) {
    if (!isLoaded) {
        pressesWhileLoading += 1;
    } else if (key === "trigger") {
        trigger.banged();
    } else {
        task.press(key);
    }
}

function received() {
    link.received(arrayfromargs(arguments));
}

function notifydeleted() {
    link.close();
    task.close();
}
