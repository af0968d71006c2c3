"""``wearout fit``."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest
from pytest import approx
from tables import ROOT
from typer.testing import CliRunner

import wearout as wo
from wearout.cli import app
from wearout.inference import importance

EXAMPLE = ROOT / "examples" / "life_test.csv"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, data=EXAMPLE):
    return CliRunner().invoke(app, ["fit", str(data), *arguments], catch_exceptions=False)


def parsed(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout, parse_constant=pytest.fail)


def table(tmp_path, text):
    (tmp_path / "data.csv").write_text(text)
    return tmp_path / "data.csv"


def test_the_table():
    result = run("--at", "100", "--plot", "fit.png")
    assert (result.exit_code, result.stderr) == (0, "")
    for words in (
        "20 units: 10 failed, 10 survived",
        "R(100)",
        "1.726",
        "Priors",
        "passed its checks",
    ):
        assert words in result.stdout
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert os.listdir() == ["fit.png"]


def test_the_json():
    found = parsed(run("--json", "--level", "0.95", "--at", "1e3", "--b-life", "0.1"))
    names = ["shape", "scale", "mean_life", "B10", "B0.1", "R(1000)"]
    assert list(found["posterior"]) == list(found["mle"]) == list(found["versus_mle"]) == names
    assert (found["data"]["units"], found["data"]["failures"], found["level"]) == (20, 10, 0.95)
    # NIST/SEMATECH e-Handbook, 8.4.1.3.
    shape = {"estimate": 1.72563, "lower": 1 / 1.1009, "upper": 1 / 0.345611}
    assert found["mle"]["shape"] == approx(shape, rel=1e-5)
    assert found["log_likelihood"] == approx(-75.1218, rel=1e-6)
    assert (found["engine"], found["diagnostics"]["ok"], found["warnings"]) == (
        "importance",
        True,
        [],
    )
    assert found == wo.fit(wo.Weibull(), EXAMPLE).to_dict(names, level=0.95)


def test_the_printed_priors_are_the_ones_used():
    first = parsed(run("--json"))
    stated = [
        word for name, spec in first["priors"].items() for word in ("--prior", f"{name}={spec}")
    ]
    assert parsed(run("--json", *stated))["posterior"] == first["posterior"]


def test_a_prior_overrides_the_model_file():
    found = parsed(
        run("--json", "--model", "wear-out", "--prior", "shape=2", "--save-model", "m.toml")
    )
    assert found["posterior"]["shape"] == {"estimate": 2, "lower": 2, "upper": 2}
    assert parsed(run("--json", "--model", "m.toml")) == found
    assert "A judgement, not data" in run("--model", "wear-out").stdout


def test_a_saved_fit_gives_the_same_json():
    found = parsed(run("--json", "--dist", "Birnbaum-Saunders", "--seed", "3", "--save", "fit.nc"))
    assert wo.load_fit("fit.nc").to_dict() == found


def test_no_failures(tmp_path):
    data = table(tmp_path, "time,status,count\n1500,S,8\n2200,S,4\n")
    result = run("--json", "--prior", "shape=2", "--level", "0.8", "--at", "1000", data=data)
    found = parsed(result)
    assert found["mle"] is found["log_likelihood"] is None
    assert "come from the prior" in result.stderr
    weibayes = found["classical"]["weibayes"]
    assert weibayes["scale"] == {
        "estimate": None,
        "lower": approx(4028.06, rel=1e-5),
        "upper": None,
    }
    assert weibayes["R(1000)"]["lower"] == approx(0.940228, rel=1e-6)
    assert run("--plot", "fit.svg", data=data).exit_code == 0


def test_the_reading_of_a_status_is_echoed(tmp_path):
    data = table(tmp_path, "time,status\n210,2\n340,2\n480,1\n555,2\n700,1\n")
    assert "--failed-code" in run(data=data).stderr
    assert "3 failed, 2 survived" in run("--failed-code", "2", data=data).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--dist", "wiebull"], "Did you mean weibull"),
        (["--level", "90"], "0.9 for 90%"),
        (["--b-life", "100"], "--b-life is 100"),
        (["--at", "nan"], "--at is nan"),
        (["--prior", "shape"], "NAME=SPEC"),
        (["--prior", "shape=2", "--prior", "shape=3"], "twice"),
        (["--prior", "rate=gamma(2,1400)"], "no quantity 'rate'"),
        (["--model", "wearout"], "Did you mean wear-out"),
        (["--model", "wear-out", "--dist", "gamma"], "Drop one"),
        (["--engine", "exact"], "no closed form"),
        (["--time-column", "Miles"], "Miles"),
        (["--plot", "fit.docx"], ".png"),
        (["--plot", "missing/fit.png"], "folder does not exist"),
        (["--save-model", "kept.nc"], "another output"),
        (["--save-model", str(EXAMPLE)], "also an input"),
    ],
)
def test_bad_input_gets_one_message_and_touches_nothing(arguments, message, tmp_path):
    (tmp_path / "kept.nc").write_text("kept")
    result = run("--save", "kept.nc", *arguments)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_a_failure_at_zero_names_its_row(tmp_path):
    result = run(data=table(tmp_path, "time,status\n35,F\n0,F\n"))
    assert result.exit_code == 2
    assert "row 3" in result.stderr.lower()
    assert "dead on arrival" in result.stderr


def test_failed_diagnostics_are_marked_and_exit_3(monkeypatch):
    real = importance.sample
    monkeypatch.setattr(importance, "sample", lambda *a: replace(real(*a), pareto_k=1.2))
    text, as_json = run("--engine", "importance"), run("--engine", "importance", "--json")
    assert (text.exit_code, as_json.exit_code) == (3, 3)
    assert text.stdout.index("DO NOT RELY") < text.stdout.index("B10")
    assert json.loads(as_json.stdout)["diagnostics"]["ok"] is False


def test_a_users_text_cannot_drive_the_terminal(tmp_path):
    model = wo.Weibull(shape=wo.between(1, 3, basis="\x1b[2J[bold]tests"))
    wo.save_model(model, "m.toml")
    shown = run("--model", "m.toml").stdout
    assert "\x1b" not in shown
    assert "[bold]tests" in shown


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_verify_shows_progress_on_a_terminal():
    import pty

    reader, terminal = pty.openpty()
    command = [
        sys.executable,
        "-m",
        "wearout",
        "fit",
        EXAMPLE,
        "--dist",
        "exponential",
        "--verify",
        "--json",
    ]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        shown = b""
        try:
            while chunk := os.read(reader, 4096):
                shown += chunk
        except OSError:  # Linux's way of saying that the terminal has closed.
            pass
        os.close(reader)
        found = json.loads(process.stdout.read())
    assert b"Compiling the PyMC model" in shown
    assert b"Divergences" in shown
    assert found["diagnostics"]["ok"]
    assert found["diagnostics"]["nuts"]["divergences"] == 0


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("from wearout.cli import app; app(['fit', '--help'], standalone_mode=False)", ["numpy"]),
        ("import wearout as wo; wo.Weibull, wo.fit, wo.mle", ["pymc", "matplotlib"]),
    ],
)
def test_heavy_libraries_load_on_first_use(code, absent):
    check = f"; import sys; sys.exit(any(name in sys.modules for name in {absent}))"
    assert subprocess.run([sys.executable, "-c", code + check], capture_output=True).returncode == 0
