"""Routes and stored formats stay as they are, and the daemon's holdings stay bounded."""

import base64
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from hemiola.analysis.onsets import onset_seconds
from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio, write_audio
from hemiola.progress import silent
from hemiola.resynthesis.layout import layout
from hemiola.sound import Sound
from hemiola_bridge.services import PAGE_SERVICES
from hemiola_bridge.transports.web import store
from hemiola_bridge.transports.web.app import ROUTES
from hemiola_bridge.transports.web.libraries import Libraries
from tests.bridge.rig import TRIAL_SERVICES, Peer, random_clip, serving

ROOT = Path(__file__).parents[2]
FROZEN = ROOT / "tests" / "frozen"


def test_the_routes_are_the_frozen_and_documented_ones():
    routes = [f"{route.method} {re.sub(r':.*}', '}', route.path)}" for route in ROUTES]
    assert routes == (FROZEN / "studio-routes.txt").read_text().splitlines()
    manual = (ROOT / "docs" / "reference" / "http.md").read_text(encoding="utf-8")
    assert [route for route in routes if f"`{route}`" not in manual] == []


def test_the_pages_own_services_are_not_offered_over_osc(daemon):
    with Peer(daemon.port) as peer:
        for job, name in enumerate(PAGE_SERVICES, 1):
            peer.send("run", job, name)
            assert "There is no service" in peer.outcome()[-1]


@pytest.fixture
def frozen_pattern(home):
    folder = home / "data" / "patterns"
    shutil.copytree(FROZEN / "hits", folder / "hits")
    shutil.copy(FROZEN / "pattern-v1.json", folder / "frozen.json")
    yield folder
    shutil.rmtree(folder)


def test_a_pattern_of_version_1_still_plays(client, frozen_pattern, tmp_path):
    (frozen_pattern / "damaged.json").write_text("{")
    assert client.run("studio_patterns")["detail"]["names"] == ["Frozen"]
    recalled = client.run("studio_recall", options={"name": "Frozen"})
    detail, files = recalled["detail"], recalled["detail"]["files"]
    steps = detail["loop"]["steps"]
    assert [step["unit"] is not None and files[step["unit"]] for step in steps] == [
        "kick.flac",
        False,
        "hat.flac",
    ]
    assert (steps[0]["pinned"], files[steps[0]["layer"]["unit"]]) == (True, "hat.flac")
    assert ([files[unit] for unit in detail["bans"]], detail["options"]["tail_ms"]) == (["hat.flac"], 100)
    result = client.run(
        "studio_render", paths={"atlas": recalled["files"][0]["id"]}, detail={"loop": detail["loop"]}
    )
    assert onset_seconds(read_audio(client.save(result["files"][0], tmp_path))) == pytest.approx(
        [0, 0.5], abs=0.02
    )


def test_a_pattern_whose_sample_has_gone_opens_with_that_step_silent(client, frozen_pattern):
    (frozen_pattern / "hits" / "hat.flac").unlink()
    recalled = client.run("studio_recall", options={"name": "Frozen"})
    assert [(step["unit"], step["layer"]) for step in recalled["detail"]["loop"]["steps"]] == [
        (0, None),
        *2 * [(None, None)],
    ]
    assert "1 step is silent" in recalled["summary"]


def test_a_pattern_finds_a_renamed_sample_and_a_moved_library(client, samples, tmp_path):
    folder = shutil.copytree(samples / "kits" / "toy", tmp_path / "kit")
    write_audio(folder / "own.wav", sound := Sound(np.random.default_rng(5).uniform(-1, 1, 900), 8000))
    loop = {"rate": 8000, "frames": sound.frames, "steps": [{"time": 0, "duration": 0.1, "unit": 5}]}
    request = {"paths": {"atlas": client.atlas(folder)}, "detail": {"loop": loop}}
    client.run("studio_save", options={"name": "Moved"}, **request)

    def recalled():
        detail = client.run("studio_recall", options={"name": "Moved"})["detail"]
        return Path(detail["library"]).name, detail["files"][detail["loop"]["steps"][0]["unit"]]

    assert recalled() == ("kit", "own.wav")
    (folder / "own.wav").rename(folder / "a.wav")
    assert recalled() == ("kit", "a.wav")
    (folder / "a.wav").rename(folder / "own.wav")
    client.atlas(folder.rename(tmp_path / "elsewhere"))
    assert recalled() == ("elsewhere", "own.wav")
    client.run("studio_delete", options={"name": "Moved"})


def test_a_pattern_keeps_its_target_and_is_not_replaced_unasked(client, samples, tmp_path):
    request = {
        "paths": {"atlas": client.atlas(samples / "kits")},
        "audio": client.upload(samples / "loops/break.flac"),
    }
    request["detail"] = {"loop": client.run("studio_rebuild", **request)["detail"]["loops"][0]}
    client.run("studio_save", options={"name": "Take v1.2", "mix": 0.5}, **request)
    assert (
        "already a pattern"
        in client.attempt("studio_save", options={"name": "TAKE v1.2"}, **request)["error"]
    )
    recalled = client.run("studio_recall", options={"name": "Take v1.2"})
    assert (recalled["detail"]["loop"], recalled["detail"]["options"]["mix"]) == (
        request["detail"]["loop"],
        0.5,
    )
    target = read_audio(client.save(recalled["files"][1], tmp_path))
    assert target.samples == pytest.approx(read_audio(samples / "loops/break.flac").samples, abs=1e-6)
    assert client.run("studio_delete", options={"name": "Take v1.2"})["detail"]["names"] == []


def test_a_list_of_folders_of_version_1_still_opens(tmp_path, monkeypatch):
    monkeypatch.setenv("HEMIOLA_HOME", str(tmp_path))
    (tmp_path / "data").mkdir()
    shutil.copy(FROZEN / "libraries-v1.json", tmp_path / "data" / "libraries.json")
    libraries = Libraries()
    assert [libraries.describe(folder)["name"] for folder in libraries.folders()] == ["Breaks", "Demo kits"]


def test_the_store_lets_go_of_what_was_used_longest_ago(tmp_path, monkeypatch):
    monkeypatch.setenv("HEMIOLA_HOME", str(tmp_path))
    monkeypatch.setattr(store, "MAX_DISK_BYTES", 300)
    monkeypatch.setattr(store, "MAX_EVENTS", 250)
    abandoned = tmp_path / "cache" / "studio" / "old"
    abandoned.mkdir(parents=True)
    os.utime(abandoned, (0, 0))
    held, files, clips = store.ItemStore(), [], []
    for _ in range(10):
        path = held.new_folder() / "draft.wav"
        path.write_bytes(bytes(100))
        files.append(held.put_file("result", path))
        clips.append(held.put_clip(random_clip(100)))
        assert held.get(files[0], "result").exists()
    assert len(list(tmp_path.rglob("*.wav"))) == 3 and held.get(clips[-2], "clip")
    for gone, kind in ((files[1], "result"), (clips[-3], "clip")):
        with pytest.raises(HemiolaError, match="load it again"):
            held.get(gone, kind)
    held.close()
    assert list(abandoned.parent.iterdir()) == []


@pytest.mark.parametrize("method", ["tsne", "mds"])
def test_a_layout_keeps_groups_apart_beyond_its_landmarks(method, monkeypatch):
    monkeypatch.setattr("hemiola.resynthesis.layout._LANDMARKS", {method: 90})
    rng, groups = np.random.default_rng(0), np.arange(900) % 3
    points = (10 * rng.normal(size=(3, 40))[groups] + rng.normal(size=(900, 40))).astype(np.float32)
    places = layout(points, method, silent)
    centres = np.array([places[groups == group].mean(axis=0) for group in range(3)])
    assert np.array_equal(np.linalg.norm(places[:, None] - centres, axis=2).argmin(axis=1), groups)


def test_a_folder_of_one_sound_has_a_map_and_an_empty_one_a_sentence(client, samples, tmp_path):
    assert (
        "holds no usable audio"
        in client.attempt("studio_map", paths={"corpus": client.library(tmp_path)})["error"]
    )
    shutil.copy(samples / "kits/toy/rim.flac", tmp_path)
    axes = client.run("studio_layout", paths={"atlas": client.atlas(tmp_path)}, options={"method": "tsne"})[
        "detail"
    ]["axes"]
    assert [np.frombuffer(base64.b64decode(axis), "<f4").tolist() for axis in axes] == [[0], [0]]


def test_a_taken_web_port_costs_only_the_page(daemon, caplog):
    with serving(TRIAL_SERVICES, web_port=daemon.web_port) as (second, _), Peer(second.port) as peer:
        assert second.web_port == peer.welcome[4] == 0
    assert f"cannot have port {daemon.web_port}" in caplog.text
