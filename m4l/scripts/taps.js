// A second clip of tapped beats. It belongs to the first take that is transcribed with it.
var taps = (function () {
    var clip = 0, take = 0;

    function forget() {
        clip = take = 0;
    }

    function choose() {
        var chosen = midiClips.read(places.selected()), again = chosen.clip === clip;
        forget();
        clip = again ? 0 : chosen.clip;
        task.say(again ? "The taps are forgotten." :
            "The taps are " + chosen.name + ". Now select the take, and press Transcribe with Free tempo.");
    }

    // Where a clip's beat zero lies in the Arrangement. Session clips are taken to start together.
    function zero(source) {
        return source.arranged ? live.number(source.clip, "start_time") - source.bounds.from : 0;
    }

    function records(source) {
        if (!clip || (take && take !== source.clip)) {
            return [];
        }
        if (!live.exists(clip)) {
            forget();
            throw new Refusal("The clip of taps was deleted. Press again to go on without it.");
        }
        if (clip === source.clip) {
            throw new Refusal("This clip is the taps. Select the take, or press Use as Taps to forget them.");
        }
        var tapped = midiClips.read(clip);
        if (tapped.arranged !== source.arranged) {
            throw new Refusal("The take and its taps must both be in Session View, or both in the Arrangement.");
        }
        take = source.clip;
        source.tapsName = tapped.name;
        tapped.origin = zero(source) - zero(tapped);
        tapped.tempo = source.tempo;
        return midiClips.records(tapped, 0, source.sent.length);
    }

    return { choose: choose, forget: forget, records: records };
}());
