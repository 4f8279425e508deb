import epitutor as epi
from epitutor.explain.blocks import Note
from epitutor.lab import session


def opened():
    return session.answer(session.start(epi.load("sir-vital")), "panel", "check")


def verdicts(state):
    return [block.kind for block in session.draw(state).blocks if isinstance(block, Note)]


def test_each_answer_gets_its_own_verdict():
    state = opened()
    assert verdicts(state) == []
    state = session.answer(state, "check.r0", "beta/(")
    state = session.answer(state, "check.equilibrium", "S = 0.22, I = 0.0709")
    assert verdicts(state) == ["warning", "good"]
    state = session.answer(state, "check.r0", "β/(γ + μ)")
    assert verdicts(session.answer(state, "value.beta", 0.9)) == ["good", "error"]


def test_the_report_is_a_download():
    assert "check.report-tex" in dict(session.view(opened()).downloads)
    file = session.download(opened(), "check.report-html")
    assert file.name == "sir-vital-report.html"
    assert b"4.54545" in file.content
