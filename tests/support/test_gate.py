import threading

from .gate import Gate


def test_the_gate_closes_only_after_its_last_request_and_lets_no_other_in():
    statuses, events = [], []

    def application(environ, start_response):
        start_response("200 OK", [])
        return (part for part in (b"first", b"last"))

    def ask():
        return gate({}, lambda status, headers: statuses.append(status[:3]))

    gate = Gate(application)
    with gate.opened():
        answer = ask()
        next(answer)
        threading.Timer(0.2, events.extend, [answer]).start()
    assert events == [b"last"]
    assert list(ask()) == []
    assert statuses == ["200", "503"]
