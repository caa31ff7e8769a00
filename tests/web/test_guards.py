"""Our own daemon refuses other sites, serves nothing by path, and keeps names as text."""

import os
import re
import shutil
import socket
from dataclasses import replace
from urllib.parse import quote

import psutil
import pytest

from hemiola.files.midi import read_midi
from hemiola_bridge.core import limits
from hemiola_bridge.core.service import Request
from hemiola_bridge.services import SERVICES
from hemiola_bridge.transports.web import libraries
from hemiola_bridge.transports.web.app import ROUTES

MARKUP = "<img src=x onerror=alert(1)>"
LOOP = {"rate": 8000, "frames": 8000}


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "studio.example:PORT"},
        {"Host": "studio.example:PORT", "Origin": "http://studio.example:PORT"},
        {"Host": "127.0.0.1.example:PORT"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://studio.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_every_route_refuses_a_foreign_host_or_origin(client, headers):
    """The names are only header text: each request goes to our own daemon."""
    headers = {name: value.replace("PORT", str(client.port)) for name, value in headers.items()}
    for route in ROUTES:
        assert client.ask(route.method, re.sub(r"{.*?}+", "1", route.path), b"{}", headers).status == 403, (
            route
        )


def test_another_site_may_link_to_the_page_but_not_embed_or_use_it(client):
    elsewhere = {"Sec-Fetch-Site": "cross-site"}
    page = client.ask("GET", "/", headers=elsewhere)
    assert page.status == 200
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
    assert client.ask("GET", "/api/libraries", headers=elsewhere).status == 403
    own = {"Host": f"localhost:{client.port}", "Origin": f"http://localhost:{client.port}"}
    assert client.ask("GET", "/api/libraries", headers=own).status == 200


def test_it_listens_on_loopback_alone(daemon):
    owner = psutil if psutil.WINDOWS else psutil.Process()  # Wine cannot tell whose a listener is
    listening = [each.laddr for each in owner.net_connections("tcp") if each.status == "LISTEN"]
    assert [address.ip for address in listening if address.port == daemon.web_port] == ["127.0.0.1"]


def test_no_path_outside_the_corpus_is_read(client, samples, tmp_path):
    inside = shutil.copytree(samples / "kits" / "toy", tmp_path / "kit")
    outside = shutil.copy(samples / "strike.flac", tmp_path / "private.flac")
    atlas = client.atlas(inside)
    for path in (
        "/static/../app.py",
        "/static/%2e%2e/app.py",
        f"/static/{quote(str(outside))}",
        f"/api/sounds/{atlas}/-1",
    ):
        assert client.ask("GET", path).status == 404, path
    assert client.ask("GET", f"/api/results/{quote(str(outside), safe='')}").status == 400
    assert client.ask("GET", f"/api/sounds/{atlas}/9").status == 200
    assert client.ask("GET", f"/api/sounds/{atlas}/10").status == 400
    assert "no longer holds" in client.attempt("studio_listen", audio=str(outside))["error"]
    assert "does not know" in client.attempt("studio_map", paths={"corpus": str(tmp_path)})["error"]
    assert "takes no path" in client.attempt("studio_listen", paths={"scratch": str(tmp_path)})["error"]

    def rendered(step, **loop):
        detail = {"loop": LOOP | loop | {"steps": [{"time": 0, "duration": 1, "unit": 0} | step]}}
        result = client.run("studio_render", paths={"atlas": atlas}, detail=detail, options={"mix": 0.5})
        return client.save(result["files"][0], tmp_path).read_bytes()

    assert rendered({"source": str(outside), "start": 0, "stop": 1}, dry=str(outside)) == rendered({})


def test_only_results_are_served_and_no_upload_passes_for_a_snapshot(client, samples):
    upload, atlas = client.upload(samples / "strike.flac", "corpus.snapshot"), client.atlas(samples / "kits")
    sample = client.ask("POST", "/api/samples/fold").json["id"]
    for path in (
        f"/api/results/{upload}",
        f"/api/results/{atlas}",
        f"/api/results/{sample}",
        f"/api/sounds/{upload}/0",
    ):
        assert client.ask("GET", path).status == 400, path
    assert "no longer holds" in client.attempt("studio_layout", paths={"atlas": upload})["error"]


@pytest.mark.parametrize(
    "name", ["../../../out.wav", "/out.wav", "..\\..\\out.wav", "C:/out.wav", "a/./../../out.wav"]
)
def test_no_name_leads_a_file_out_of_its_folder(client, home, name):
    before = set(home.parent.rglob("*out.wav"))
    library = client.ask("POST", "/api/libraries", {"name": name}).json
    assert client.ask("PUT", f"/api/libraries/{library['id']}?name={quote(name)}", b"1").status == 200
    assert client.ask("POST", f"/api/uploads?name={quote(name)}", b"1").status == 200
    upload, copy = sorted(path for path in set(home.parent.rglob("*out.wav")) - before if path.is_file())
    assert upload.parents[2] == home / "cache" / "studio"
    assert copy.is_relative_to(home / "data" / "samples" / library["name"])
    client.ask("DELETE", f"/api/libraries/{library['id']}")


def test_a_folder_used_in_place_is_never_written_to(client, tmp_path):
    answer = client.ask("PUT", f"/api/libraries/{client.library(tmp_path)}?name=new.wav", b"1")
    assert answer.status == 400 and list(tmp_path.iterdir()) == []


def test_uploads_and_dropped_folders_are_bounded(client, monkeypatch):
    too_long = {"Content-Length": str(limits.MAX_UPLOAD_BYTES + 1)}
    assert (
        "big.wav is over the limit"
        in client.ask("POST", "/api/uploads?name=big.wav", b"1", too_long).json["error"]
    )
    chunked = client.ask("POST", "/api/uploads", b"1\r\nx\r\n0\r\n\r\n", {"Transfer-Encoding": "chunked"})
    assert "must state its length" in chunked.json["error"]
    library = client.ask("POST", "/api/libraries", {"name": "Full"}).json["id"]
    monkeypatch.setattr(libraries, "MAX_COPIED_BYTES", 10)
    assert (
        "use it in place"
        in client.ask("PUT", f"/api/libraries/{library}?name=a.wav", bytes(11)).json["error"]
    )
    client.ask("DELETE", f"/api/libraries/{library}")


def test_an_upload_that_breaks_off_leaves_nothing(client, home):
    with socket.create_connection(("127.0.0.1", client.port)) as connection:
        head = (
            f"POST /api/uploads?name=half.wav HTTP/1.1\r\nHost: 127.0.0.1:{client.port}\r\nContent-Length: 9"
        )
        connection.sendall(f"{head}\r\n\r\nRIFF".encode())
        connection.shutdown(socket.SHUT_WR)
        connection.recv(1024)
    client.run("studio_patterns")
    assert [*home.rglob("half.wav"), *home.rglob("*.part")] == []


@pytest.mark.parametrize(
    "body",
    [
        b"{",
        b"[]",
        b"\xff",
        {"clips": "a"},
        {"clips": [[]]},
        {"options": 1},
        {"tempo": "fast"},
        {"audio": {"a": 1}},
    ],
    ids=repr,
)
def test_a_malformed_request_gets_a_sentence(client, body):
    assert "fault" not in client.ask("POST", "/api/run/studio_listen", body).json["error"]


@pytest.mark.parametrize(
    "loop",
    [
        None,
        {},
        LOOP | {"steps": [1]},
        LOOP | {"steps": [{"unit": "a"}]},
        LOOP | {"steps": [], "frames": 10**8},
    ],
    ids=repr,
)
def test_a_malformed_loop_gets_a_sentence(client, samples, loop):
    answer = client.attempt(
        "studio_render", paths={"atlas": client.atlas(samples / "kits")}, detail={"loop": loop}
    )
    assert "fault" not in answer["error"]


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no markup in a file's name")
def test_markup_in_names_stays_text(visit, samples, tmp_path):
    folder = tmp_path / MARKUP
    folder.mkdir()
    shutil.copy(samples / "strike.flac", folder / f"{MARKUP}.flac")
    (folder / f"{MARKUP}.wav").write_text("not audio")
    studio = visit("resynth")
    studio.drop(folder / f"{MARKUP}.flac")
    studio.tab.get_by_label("Path of a folder").fill(str(folder))
    studio.keys("Enter")
    studio.tab.get_by_label("Pattern name").fill(MARKUP)
    assert studio.press("Save") == f"Saved {MARKUP}"
    for place in (".slot", ".inspector", ".skipped", ".saved", "aside select >> nth=0"):
        assert MARKUP in studio.tab.locator(place).text_content(), place
    assert studio.page.locator("main img, footer img").count() == 0
    studio.press(f"Delete {MARKUP}")


def test_markup_in_a_clips_names_stays_text(visit, daemon, samples):
    for name, file, place in (("drums", "groove.mid", ".labels"), ("transcribe", "piano.mid", ".pgHead")):
        clip = replace(read_midi(samples / file), name=MARKUP, lane_names={36: MARKUP}, track_names=(MARKUP,))
        daemon.handoff.record(name, 1, Request(SERVICES[name].options(), (clip,)))
        studio = visit(name)
        assert MARKUP in studio.tab.locator(place).text_content()
        assert studio.tab.locator(".slot .name").first.text_content() == MARKUP
        assert studio.page.locator("main img").count() == 0
